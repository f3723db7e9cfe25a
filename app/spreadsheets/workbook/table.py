"""What every table has: key columns that pick a place in the request."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, OutputSheet
from app.spreadsheets.sheets import Cell, Row, Sheet
from app.spreadsheets.workbook.builder import Path, RequestBuilder
from app.spreadsheets.workbook.headings import Body

Document = Mapping[str, Any]
Escape = Callable[[str], str]
"""Writes an id or a period so that it reads back unchanged."""


@dataclass(frozen=True)
class Key:
    """A step of a path that a column supplies."""

    name: str
    among: str | None
    """The kind of ids that it must be one of."""
    by_position: bool = False

    @property
    def column(self) -> Column:
        note = f"One {self.name} a row." if self.among is None else f"A listed {self.among}."
        return Column(self.name, note, TEXT_FORMAT, required=True)

    def step(self, builder: RequestBuilder, cell: Cell) -> str | int:
        if self.by_position:
            return builder.names[self.name].index(cell)
        return builder.name(self.among, cell)


@dataclass(frozen=True)
class Table(ABC):
    name: str
    purpose: str
    path: tuple[str | Key, ...]

    @property
    @abstractmethod
    def headings(self) -> list[str]:
        """The names of all the columns that it can have."""

    @property
    def telling_headings(self) -> list[str]:
        """Any of these tells the table from a planner's own sheet of the same name."""
        return self.headings

    @abstractmethod
    def read(self, sheet: Sheet, builder: RequestBuilder) -> None: ...

    @abstractmethod
    def write(self, document: Document, escape: Escape) -> OutputSheet: ...

    @property
    def keys(self) -> list[Key]:
        return [step for step in self.path if isinstance(step, Key)]

    @property
    def needed_keys(self) -> list[str]:
        return [key.name for key in self.keys if key.among != "machine"]

    def new_sheet(self, columns: Sequence[Column]) -> OutputSheet:
        all_columns = [*(key.column for key in self.keys), *columns]
        return OutputSheet(self.name, all_columns, frozen_columns=len(self.keys))

    def key_cells(self, body: Body, row: Row) -> dict[str, Cell]:
        return {key.name: body.cell(row, key.name) for key in self.keys if key.name in body.known}

    def places(self, cells: Mapping[str, Cell], builder: RequestBuilder) -> list[Path]:
        """Where a row belongs: nowhere if a key is faulty, at every machine if it names none."""
        paths: list[Path] = [()]
        for step in self.path:
            options: Sequence[str | int]
            if isinstance(step, str):
                options = [step]
            elif step.name not in cells:
                machines = builder.names["machine"].names
                options = range(len(machines)) if step.by_position else machines
            else:
                found = builder.faults.attempt(partial(step.step, builder), cells[step.name])
                options = [] if found is None else [found]
            paths = [(*path, option) for path in paths for option in options]
        builder.grow(len(paths))
        return paths

    def walk(self, document: Document, escape: Escape) -> Iterator[tuple[list[str], Any]]:
        """Each value that the document has at this table's path, with its key cells."""
        for labels, value in _walk(document, self.path):
            yield [escape(label) for label in labels], value


def _walk(node: Any, path: Sequence[str | Key]) -> Iterator[tuple[list[str], Any]]:
    if node is None:
        return
    if not path:
        yield [], node
    elif isinstance(path[0], str):
        yield from _walk(node.get(path[0]) if isinstance(node, dict) else None, path[1:])
    else:
        for label, child in labelled(node) if isinstance(node, list) else node.items():
            for labels, value in _walk(child, path[1:]):
                yield [label, *labels], value


def labelled(records: Sequence[Document]) -> list[tuple[str, Document]]:
    """Each record under its id, or else its number."""
    return [(record.get("id", str(number)), record) for number, record in enumerate(records, 1)]


def quote(text: str) -> str:
    escaped = re.sub(r"\\(?=u)|[\ufffe\uffff]", lambda char: f"\\u{ord(char[0]):04x}", text)
    return f"'{escaped}'"
