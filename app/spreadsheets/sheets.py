"""Sheets and cells, the same for a workbook and for a CSV file."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice

from models.schema import InvalidRequest
from models.schema.document import shown

CellValue = str | int | float | bool | datetime | None

_HEADER_SEARCH_ROWS = 30
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_ZERO_PADDING = re.compile(r"0{2,}")
# Two ways in which exports keep Excel from dropping an id's zeros: ="007" and '007.
_GUARDED = re.compile(r"""="([^"]*)"|'([0-9=+@-].*)""")
_ESCAPE = re.compile(r"\\u(005c|fffe|ffff)")


def tidy(text: str) -> str:
    """Text with composed accents, single plain spaces and no invisible characters."""
    return " ".join(unicodedata.normalize("NFC", text.translate(_INVISIBLE)).split())


def name_key(text: str) -> str:
    """Equal for names that differ only in letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, text.casefold()))


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


@dataclass(slots=True, eq=False)
class Cell:
    """Rows and columns count from 1. Every value of a CSV file is text."""

    sheet: str
    row: int
    column: int
    value: CellValue = None
    number_format: str = ""
    fault: str = ""
    """Why the cell has no usable value. It is reported only if the cell is read."""
    duration: timedelta | None = None
    """A workbook's time with no day. It is a fault wherever no time of day is expected."""

    @property
    def address(self) -> str:
        return f"{shown(self.sheet)}!{column_letters(self.column)}{self.row}"

    @property
    def blank(self) -> bool:
        return self.value is None and not self.fault

    @property
    def quoted(self) -> bool:
        """Whether it is text in single quotes, which is taken exactly as it is written."""
        text = self.value.strip() if isinstance(self.value, str) else ""
        return len(text) > 1 and text[0] == text[-1] == "'"

    @property
    def text(self) -> str:
        """What a person sees in the cell, tidied; empty if it is blank or faulty."""
        value = self.value
        if isinstance(value, str):
            if self.quoted:
                return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value.strip()[1:-1])
            text = tidy(value)
            guarded = _GUARDED.fullmatch(text)
            return (guarded[1] or guarded[2] or "") if guarded else text
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, date):
            return str(value.date() if value.time() == time() else value)
        if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
            padded = _ZERO_PADDING.fullmatch(self.number_format)
            return str(int(value)).zfill(len(self.number_format) if padded else 0)
        return "" if value is None else repr(value)

    def error(self, message: str) -> InvalidRequest:
        return InvalidRequest.at(self.address, message)

    def require_value(self) -> None:
        if self.value is None:
            raise self.error(self.fault or "is empty")


def read_text(cell: Cell) -> str:
    """An id or a label, with its leading zeros. Raises InvalidRequest for an empty cell."""
    cell.require_value()
    if isinstance(cell.value, float) and abs(cell.value) >= 1e15:
        raise cell.error("is a long number whose last digits are lost; enter it as text")
    return cell.text


@dataclass(slots=True)
class Row:
    """A row that is not empty. ``cells`` runs from column A to its last filled cell."""

    cells: list[Cell]

    @property
    def number(self) -> int:
        return self.cells[0].row

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not cell.blank]

    def at(self, column: int) -> Cell:
        """The cell in a column, counted from 1 like ``Cell.column``; blank past the row's end."""
        if column <= len(self.cells):
            return self.cells[column - 1]
        return Cell(self.cells[0].sheet, self.number, column)


@dataclass(slots=True)
class Sheet:
    """A worksheet, or a CSV file under its name without the suffix. Empty rows are left out."""

    name: str
    rows: list[Row]

    def split_at_header(
        self, is_known: Callable[[str], bool] | None = None
    ) -> tuple[Row, list[Row]]:
        """The header, under any title rows, and the rows below it.

        It is the first row with the most texts that ``is_known`` accepts; failing that, the
        first that is about as wide as the table.
        """
        if not self.rows:
            raise InvalidRequest.at(shown(self.name), "is empty")
        top = [row.filled for row in islice(self.rows, _HEADER_SEARCH_ROWS)]
        texts = [{cell.text for cell in row if not cell.quoted} for row in top]
        known = [sum(map(is_known, row)) if is_known else 0 for row in texts]
        if any(known):
            # A title such as "Demand" may be a known text too, but it stands alone.
            ranks = [
                (count, count > 0 and len(row) > 1) for count, row in zip(known, top, strict=True)
            ]
            index = ranks.index(max(ranks))
        else:
            widest = max(map(len, top))
            index = next(i for i, row in enumerate(top) if len(row) > 0.6 * widest)
        header = self.rows[index]
        # Paged reports repeat their header.
        values = [cell.value for cell in header.cells]
        below = self.rows[index + 1 :]
        return header, [row for row in below if [cell.value for cell in row.cells] != values]


def add_row(sheet: Sheet, cells: list[Cell]) -> None:
    for cell in cells:
        if isinstance(cell.value, str) and not cell.value.isalnum() and not tidy(cell.value):
            cell.value = None
    while cells and cells[-1].blank:
        cells.pop()
    if cells:
        sheet.rows.append(Row(cells))
