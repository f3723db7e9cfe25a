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
    Budget().add_row(name, 1, text.count(delimiter))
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
    return sheet


def _fit(sample: str, delimiter: str) -> int:
    """High if the delimiter splits many rows, and into the same number of fields."""
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        widths = Counter(len(row) for row in islice(filter(None, rows), _SAMPLE_ROWS))
    except csv.Error:
        return 0
    del widths[1]
    return widths.total() + max(widths.values(), default=0)


def _refuse_swallowed_rows(cells: list[Cell], delimiter: str) -> None:
    """An unclosed quote makes the rest of the file one last cell."""
    last = cells[-1].value if cells else None
    if isinstance(last, str) and last.endswith(("\n", "\r")) and delimiter in last:
        raise cells[-1].error("starts with a quote that is never closed")
