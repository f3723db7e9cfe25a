"""Reads an .xlsx workbook as a stream, trusting none of the sizes that it states."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from typing import Any

from openpyxl import load_workbook

from app.spreadsheets.limits import Budget
from app.spreadsheets.sheets import Cell, Sheet, add_row
from models.schema import InvalidRequest
from models.schema.document import shown

_NOT_CALCULATED = (
    "is a formula with no saved result; open the workbook in Excel or LibreOffice and save it"
)
_Place = tuple[str, int, int]

# About styles and extensions, which do not matter to the values.
warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.")


def read_xlsx(
    content: bytes, parts: Iterable[tuple[str, bytes]], filename: str, budget: Budget
) -> list[Sheet]:
    """``parts`` are the unpacked entries, which are sized up before any of them is parsed."""
    has_formulas = False
    for path, part in parts:
        if not path.startswith(("xl/media/", "xl/pivotCache/", "xl/externalLinks/")):
            budget.add_markup(path, part, filename)
        has_formulas |= b"</f>" in part or b":f>" in part
    try:
        formulas = set(_formula_places(content)) if has_formulas else set()
        sheets = []
        for name, rows in _worksheets(content, budget, data_only=True):
            sheets.append(sheet := Sheet(name, []))
            for number, row in rows:
                places = enumerate(row, 1)
                add_row(sheet, [_cell((name, number, i), raw, formulas) for i, raw in places])
    except InvalidRequest:
        raise
    except Exception:  # openpyxl passes on whatever a malformed part happens to raise
        raise InvalidRequest.at(filename, "is damaged, or no Excel workbook") from None
    return sheets


def _worksheets(
    content: bytes, budget: Budget, data_only: bool
) -> Iterator[tuple[str, Iterator[tuple[int, Any]]]]:
    workbook = load_workbook(
        io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
    )
    with closing(workbook):
        for worksheet in workbook.worksheets:
            budget.add_sheet(worksheet.title)
            yield worksheet.title, _rows(worksheet, budget)


def _rows(worksheet: Any, budget: Budget) -> Iterator[tuple[int, Any]]:
    worksheet.reset_dimensions()
    for number, row in enumerate(worksheet.iter_rows(), 1):
        budget.add_row(worksheet.title, number, len(row))
        if row:
            yield number, row


def _formula_places(content: bytes) -> Iterator[_Place]:
    for name, rows in _worksheets(content, Budget(), data_only=False):
        for number, row in rows:
            yield from ((name, number, i) for i, raw in enumerate(row, 1) if raw.data_type == "f")


def _cell(place: _Place, raw: Any, formulas: set[_Place]) -> Cell:
    value = raw.value
    if value is None:
        # A formula whose saved result is empty text has the type "str".
        unsaved = place in formulas and raw.data_type != "str"
        return Cell(*place, fault=_NOT_CALCULATED if unsaved else "")
    if raw.data_type == "e":
        return Cell(*place, fault=f"shows the error {shown(value)}")
    if isinstance(value, time | timedelta):
        fault = f"is the time {value}; enter a plain number, such as minutes"
        if isinstance(value, time):
            value = datetime.combine(date.min, value) - datetime.min
        return Cell(*place, fault=fault, duration=value)
    if isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    return Cell(*place, value, "" if isinstance(value, str) else raw.number_format or "")
