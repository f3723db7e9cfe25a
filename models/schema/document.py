"""A forgiving view of raw JSON, so that checks across fields run even beside type errors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from models.schema.errors import FieldError
from models.schema.limits import MAX_NUMBER, MAX_TEXT_LENGTH


def shown(value: object) -> str:
    """Users' text, made short and safe to put in a message or a path."""
    text = str(value)[:MAX_TEXT_LENGTH]
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def suggestion(name: object, known: Iterable[str]) -> str:
    by_lower_case = {option.lower(): option for option in known}
    nearest = get_close_matches(shown(name).lower(), by_lower_case, n=1, cutoff=0.6)
    return f"; did you mean '{shown(by_lower_case[nearest[0]])}'?" if nearest else ""


def field_path(steps: Iterable[str | int]) -> str:
    parts = (f"[{step}]" if isinstance(step, int) else f".{shown(step)}" for step in steps)
    return "".join(parts).removeprefix(".")


@dataclass(frozen=True, slots=True)
class Node:
    """A value and its path. Whatever is missing or of the wrong type reads as empty."""

    value: Any
    path: tuple[str | int, ...] = ()

    def __getitem__(self, key: str) -> "Node":
        return Node(self.mapping.get(key), (*self.path, key))

    @property
    def given(self) -> bool:
        return self.value is not None

    @property
    def mapping(self) -> dict[str, Any]:
        return self.value if isinstance(self.value, dict) else {}

    @property
    def text(self) -> str | None:
        return self.value if isinstance(self.value, str) else None

    @property
    def number(self) -> float | None:
        is_number = isinstance(self.value, int | float) and not isinstance(self.value, bool)
        return float(self.value) if is_number and abs(self.value) <= MAX_NUMBER else None

    @property
    def length(self) -> int:
        return len(self.value) if isinstance(self.value, list) else 0

    def elements(self) -> Iterator["Node"]:
        for index in range(self.length):
            yield Node(self.value[index], (*self.path, index))

    def entries(self) -> Iterator[tuple[str, "Node"]]:
        for key in self.mapping:
            yield key, self[key]

    def series(self, period_count: int) -> list[float]:
        """One number a period, or nothing where this is no valid series."""
        if self.number is not None:
            return [self.number] * period_count
        if self.length != period_count:
            return []
        numbers = [number for node in self.elements() if (number := node.number) is not None]
        return numbers if len(numbers) == period_count else []

    def error(self, message: str) -> FieldError:
        return FieldError(field=field_path(self.path), message=message)
