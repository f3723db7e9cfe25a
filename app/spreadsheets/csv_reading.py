"""Reads delimited text."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from app.spreadsheets.decoding import decode
from app.spreadsheets.limits import Budget
from app.spreadsheets.sheets import Cell, Sheet, add_row
from models.schema import InvalidRequest
from models.schema.document import shown

# On a tie the comma loses, since it may be a decimal comma.
_DELIMITERS = "\t;|,"
_DECLARATION = re.compile(r'"?sep=([^\r\n" ])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 60


def read_csv(content: bytes, name: str, budget: Budget, encoding: str | None) -> Sheet:
    budget.add_sheet(name)
    text = decode(content, shown(name), encoding).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text or text.lstrip().startswith(("<", "%PDF")):
        raise InvalidRequest.at(shown(name), "is neither an .xlsx workbook nor CSV text")
    if declared := _DECLARATION.match(text):
        # Excel does not show this line, so it does not count as a row.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda option: _fit(text[:_SAMPLE_CHARACTERS], option))
    # Before parsing, because one endless line would be split in full.
    budget.expect_cells(name, text.count(delimiter))
    sheet, number = Sheet(name, []), 0
    lines = io.StringIO(text, newline="")
    try:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for number, values in enumerate(rows, 1):
            budget.add_row(name, number, len(values))
            cells = [Cell(name, number, i, value or None) for i, value in enumerate(values, 1)]
            _refuse_swallowed_rows(cells, delimiter)
            add_row(sheet, cells)
    except csv.Error:
        raise Cell(name, number + 1, 1).error("is too long, or has an unclosed quote") from None
    if not sheet.rows:
        # A failed export must not pass for "no changeovers".
        raise InvalidRequest.at(shown(name), "is an empty file; export it again, or leave it out")
    return sheet


def _fit(sample: str, delimiter: str) -> tuple[int, bool]:
    """High if the delimiter splits many rows equally; on a tie, if it also fits the quotes."""
    widths = _widths(sample, delimiter, strict=False)
    return widths.total() + max(widths.values(), default=0), bool(_widths(sample, delimiter, True))


def _widths(sample: str, delimiter: str, strict: bool) -> Counter[int]:
    lines = io.StringIO(sample, newline="")
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        return Counter(len(row) for row in islice(filter(None, rows), _SAMPLE_ROWS) if len(row) > 1)
    except csv.Error:
        return Counter()


def _refuse_swallowed_rows(cells: list[Cell], delimiter: str) -> None:
    """An unclosed quote makes the rest of the file one last cell."""
    last = cells[-1].value if cells else None
    if isinstance(last, str) and last.endswith(("\n", "\r")) and delimiter in last:
        raise cells[-1].error("starts with a quote that is never closed")
