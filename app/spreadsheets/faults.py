"""Gathers faults, so that a user learns of all of them at once."""

from collections.abc import Callable
from typing import TypeVar

from models.schema import FieldError, InvalidRequest
from models.schema.limits import MAX_REPORTED_ERRORS
from models.schema.parsing import refuse

Given = TypeVar("Given")
Value = TypeVar("Value")


class Faults:
    def __init__(self) -> None:
        self._found: dict[tuple[str, str], None] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    @property
    def fields(self) -> set[str]:
        return {field for field, _ in self._found}

    def add(self, field: str, message: str) -> None:
        self._found[field, message] = None
        if len(self._found) > MAX_REPORTED_ERRORS:
            self.raise_any()

    def attempt(self, read: Callable[[Given], Value], given: Given) -> Value | None:
        """``read(given)``, or None with its faults noted."""
        try:
            return read(given)
        except InvalidRequest as invalid:
            for error in invalid.errors:
                self.add(error.field, error.message)
            return None

    def raise_any(self) -> None:
        refuse(FieldError(field=field, message=message) for field, message in self._found)
