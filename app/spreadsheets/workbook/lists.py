"""Tables of lists. A list runs to the right of its keys, and on in rows with the same keys."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, OutputSheet
from app.spreadsheets.sheets import Cell, Row, Sheet
from app.spreadsheets.workbook.builder import Number, Path, RequestBuilder
from app.spreadsheets.workbook.headings import Body, find_body
from app.spreadsheets.workbook.table import Document, Escape, Key, Table

NUMBERS = "numbers"
_ITEMS_IN_A_ROW = 500
_POSITION = "period number"


@dataclass(frozen=True)
class ListTable(Table):
    heading: str
    items: str | None
    """``NUMBERS``, or the kind of ids in the list."""

    @property
    def headings(self) -> list[str]:
        return [*(key.name for key in self.keys), self.heading]

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        needed = self.needed_keys + self.headings[len(self.keys) :]
        if not body.rows or not body.require(needed):
            return
        body.refuse_others(self.headings)
        lists: dict[Path, list[Any]] = {}
        for row in body.rows:
            cells = self._item_cells(body, row)
            for path in self.places(self.key_cells(body, row), builder):
                if path not in lists:
                    builder.put(path, lists.setdefault(path, []), row.filled[0])
                self._add(lists[path], path, cells, body, row)

    def _item_cells(self, body: Body, row: Row) -> list[Cell]:
        first = body.known[self.heading].column
        cells = [
            cell
            for cell in row.cells[first - 1 :]
            if cell.column == first or body.header.at(cell.column).blank
        ]
        while cells and cells[-1].blank:
            cells.pop()
        body.builder.grow(len(cells))
        return cells

    def _add(self, items: list[Any], path: Path, cells: list[Cell], body: Body, row: Row) -> None:
        for cell in cells:
            body.builder.origins[(*path, len(items))] = cell
            if self.items == NUMBERS:
                items.append(Number(cell))
            else:
                read = partial(body.builder.name, self.items)
                items.append(body.builder.faults.attempt(read, cell))

    def _list_column(self) -> Column:
        number_format = "General" if self.items == NUMBERS else TEXT_FORMAT
        note = "One a cell. Go on to the right, or in more rows."
        return Column(self.heading, note, number_format, required=True)

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        sheet = self.new_sheet([self._list_column()])
        for keys, items in self.walk(document, escape):
            cells = [escape(item) if isinstance(item, str) else item for item in items]
            # An empty list says something only under a key of its own, as a pinned period does.
            for start in range(0, max(len(cells), isinstance(self.path[-1], Key)), _ITEMS_IN_A_ROW):
                sheet.rows.append([*keys, *cells[start : start + _ITEMS_IN_A_ROW]])
        return sheet


class ScheduleTable(ListTable):
    """A list of lists, one a row."""

    @property
    def headings(self) -> list[str]:
        return [*(key.name for key in self.keys), _POSITION, self.heading]

    def _add(self, items: list[Any], path: Path, cells: list[Cell], body: Body, row: Row) -> None:
        position = body.cell(row, _POSITION)
        if position.text != str(len(items) + 1):
            message = f"must be {len(items) + 1}: periods go in order"
            body.builder.faults.add(position.address, message)
        items.append([])
        super()._add(items[-1], (*path, len(items) - 1), cells, body, row)

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        sheet = self.new_sheet([Column(_POSITION, "From 1.", required=True), self._list_column()])
        sheet.rows = [
            [*keys, number, *map(escape, sequence)]
            for keys, sequences in self.walk(document, escape)
            for number, sequence in enumerate(sequences, 1)
        ]
        return sheet
