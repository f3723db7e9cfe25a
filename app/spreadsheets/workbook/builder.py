"""Puts a request together from cells, and remembers which cell gave each value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from app.spreadsheets.dates import DateReader
from app.spreadsheets.faults import Faults
from app.spreadsheets.limits import MAX_CELLS
from app.spreadsheets.numbers import DecimalStyle, NumberReader
from app.spreadsheets.sheets import Cell, read_text
from app.spreadsheets.times import read_start
from app.spreadsheets.workbook.fields import LOCAL_TIMES, Field
from app.spreadsheets.workbook.names import Names, read_choice, read_yes_or_no

Path = tuple[str | int, ...]


class TooLarge(Exception):
    """Rows that hold for every machine or every period have added up to too many values."""


@dataclass(slots=True)
class Number:
    """A cell that is read last, once all the others have shown the decimal style."""

    cell: Cell


class RequestBuilder:
    def __init__(self, dates: DateReader) -> None:
        self.document: dict[str, Any] = {}
        self.origins: dict[Path, Cell] = {}
        self.faults = Faults()
        self.dates = dates
        self.names: dict[str, Names] = {}
        self.is_whole = True
        """False once a table is unusable, after which validation would only repeat that."""
        self._size = 0

    def reject(self, field: str, message: str) -> None:
        self.faults.add(field, message)
        self.is_whole = False

    def grow(self, values: int) -> None:
        self._size += values
        if self._size > 2 * MAX_CELLS:
            raise TooLarge

    def put(self, path: Path, value: object, cell: Cell) -> None:
        """Set a value. It is a fault if another cell has set it, unless to the same keyword."""
        self.grow(1)
        node: Any = self.document
        for depth, step in enumerate(path[:-1], 1):
            node = node[step] if isinstance(step, int) else node.setdefault(step, {})
            self.origins.setdefault(path[:depth], cell)
            if not isinstance(node, list if isinstance(path[depth], int) else dict):
                self.repeated(cell, self.origins[path[:depth]])
                return
        if path[-1] not in node:
            node[path[-1]], self.origins[path] = value, cell
        elif not isinstance(value, str) or node[path[-1]] != value:
            self.repeated(cell, self.origins[path])

    def repeated(self, cell: Cell, first: Cell) -> None:
        self.faults.add(cell.address, f"is already given in {first.address}; keep one of them")

    def put_field(self, path: Path, field: Field, cell: Cell) -> None:
        path = (*path, *field.path)
        if cell.blank:
            self.origins.setdefault(path, cell)
        elif field.shape == "yes or no":
            if (answer := self.faults.attempt(read_yes_or_no, cell)) is not None:
                self.put(path, answer, cell)
        elif field.shape != "text":
            self.put(path, Number(cell), cell)
        elif field.name in LOCAL_TIMES:
            self.put(path, self.faults.attempt(lambda c: read_start(c, self.dates), cell), cell)
        elif field.choices:
            if choice := self.faults.attempt(lambda c: read_choice(c, field.choices), cell):
                self.put(path, choice, cell)
        else:
            self.put(path, self.faults.attempt(read_text, cell), cell)

    def name(self, kind: str | None, cell: Cell) -> str:
        """The id that a cell means. With no ``kind`` it need not be one of this plant."""
        if kind == "any period":
            moment = self.dates.find(cell)
            return moment.label if moment else read_text(cell)
        if kind is None:
            return read_text(cell)
        return self.names[kind].names[self.names[kind].index(cell)]

    def read_numbers(self, decimal: DecimalStyle | None) -> None:
        places = list(_numbers(self.document, ()))
        reader = NumberReader((number.cell for _, _, number in places), decimal)
        for parent, path, number in places:
            self.origins[path] = number.cell
            parent[path[-1]] = self.faults.attempt(reader.read_exact, number.cell)


def _numbers(
    node: dict[str, Any] | Sequence[Any], path: Path
) -> Iterator[tuple[Any, Path, Number]]:
    for step, child in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(child, Number):
            yield node, (*path, step), child
        elif isinstance(child, dict | list):
            yield from _numbers(child, (*path, step))
