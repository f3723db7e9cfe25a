"""A table to be written, the same for a worksheet and for a CSV file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

Plain = str | int | float | date | None


class Formatted(NamedTuple):
    """A value that is shown otherwise than the rest of its column."""

    value: Plain
    number_format: str


Value = Plain | Formatted
TEXT_FORMAT, MONEY_FORMAT, SHARE_FORMAT = "@", "#,##0.00", "0.0%"


@dataclass(frozen=True)
class Column:
    name: str
    note: str = ""
    number_format: str = "General"
    choices: Sequence[str] = ()
    required: bool = False


@dataclass
class OutputSheet:
    name: str
    columns: list[Column]
    rows: list[list[Value]] = field(default_factory=list)
    frozen_columns: int = 1
    filtered: bool = False


def plain(value: Value) -> Plain:
    return value.value if isinstance(value, Formatted) else value


def yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"
