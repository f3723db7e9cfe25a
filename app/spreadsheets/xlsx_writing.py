"""Writes tables as a formatted workbook, in which text is never a formula."""

import io
import math
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, Formatted, OutputSheet, Value, plain
from app.spreadsheets.sheets import column_letters

_DARK, _LIGHT, _GREY = "1F3A5F", "DCE6F1", "BFBFBF"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_INDENTED = Alignment(horizontal="left", indent=1)
_WRAPPED = Alignment(horizontal="left", indent=1, wrap_text=True)
_EXCEL_DIGITS = 15
_NARROWEST, _WIDEST = 10, 100
_LINE_HEIGHT = 16
_MEASURED_ROWS = 200
_SPARE_ROWS = 500


def write_xlsx(sheets: Iterable[OutputSheet]) -> bytes:
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "Lotwise"
    for sheet in sheets:
        _write_sheet(workbook.create_sheet(sheet.name), sheet)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _write_sheet(worksheet: Any, sheet: OutputSheet) -> None:
    worksheet.freeze_panes = f"{column_letters(sheet.frozen_columns + 1)}2"
    worksheet.sheet_properties.tabColor = _DARK if sheet.rows else _GREY
    worksheet.sheet_properties.pageSetUpPr.fitToPage = True
    worksheet.page_setup.orientation, worksheet.page_setup.fitToHeight = "landscape", 0
    worksheet.print_title_rows = "1:1"
    worksheet.row_dimensions[1].height = 2 * _LINE_HEIGHT + 2
    if sheet.filtered:
        worksheet.auto_filter.ref = f"A1:{column_letters(len(sheet.columns))}{len(sheet.rows) + 1}"
    for index in range(len(sheet.columns)):
        _prepare_column(worksheet, sheet, index)
    worksheet.append([_heading(worksheet, column) for column in sheet.columns])
    last = len(sheet.columns) - 1
    for number, row in enumerate(sheet.rows, 2):
        longest = max((len(value) for value in row if isinstance(value, str)), default=0)
        if longest > _WIDEST:
            worksheet.row_dimensions[number].height = _LINE_HEIGHT * math.ceil(longest / _WIDEST)
        formats = (sheet.columns[min(index, last)].number_format for index in range(len(row)))
        worksheet.append([_cell(worksheet, *pair) for pair in zip(row, formats, strict=True)])


def _prepare_column(worksheet: Any, sheet: OutputSheet, index: int) -> None:
    column, letters = sheet.columns[index], column_letters(index + 1)
    values = [plain(row[index]) for row in sheet.rows[:_MEASURED_ROWS] if index < len(row)]
    lengths = [len(f"{v:,.2f}" if isinstance(v, float) else str(v or "")) for v in values]
    # A heading may wrap once, between words.
    heading = max(len(column.name) // 2 + 5, *map(len, column.name.split(" ")))
    dimension = worksheet.column_dimensions[letters]
    dimension.width = min(max(_NARROWEST, heading + 2 * sheet.filtered, *lengths), _WIDEST) + 3
    if column.number_format == TEXT_FORMAT:
        # So that Excel keeps 007 and 2027-01 as they are typed in new rows.
        dimension.number_format = TEXT_FORMAT
    if column.choices:
        choices = DataValidation(type="list", formula1=f'"{",".join(column.choices)}"')
        choices.add(f"{letters}2:{letters}{len(sheet.rows) + _SPARE_ROWS}")
        worksheet.data_validations.append(choices)


def _heading(worksheet: Any, column: Column) -> Any:
    cell = _cell(worksheet, column.name, TEXT_FORMAT)
    cell.font = Font(
        name="Calibri", size=11, bold=True, color="FFFFFF" if column.required else _DARK
    )
    cell.fill = PatternFill("solid", fgColor=_DARK if column.required else _LIGHT)
    side, indent = ("left", 1) if column.number_format == TEXT_FORMAT else ("right", 0)
    cell.alignment = Alignment(horizontal=side, vertical="center", wrap_text=True, indent=indent)
    if column.note:
        cell.comment = Comment(column.note, "Lotwise", height=60 + len(column.note) // 2, width=320)
    return cell


def _cell(worksheet: Any, given: Value, number_format: str) -> Any:
    value = plain(given)
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if isinstance(value, int) and abs(value) >= 10**_EXCEL_DIGITS:
        value = str(value)
    cell: Any = WriteOnlyCell(worksheet)
    if isinstance(value, str):
        cell.value, cell.data_type = _NOT_XML.sub("\ufffd", value), "s"
        cell.alignment = _WRAPPED if len(value) > _WIDEST else _INDENTED
    elif isinstance(value, float):
        # Left to itself, openpyxl drops the 17th digit.
        cell.value, cell.data_type = repr(value), "n"
    elif isinstance(value, datetime):
        # A workbook knows no time zones, so it gets what the plant's clock shows.
        cell.value = value.replace(tzinfo=None)
    else:
        cell.value = value
    number_format = given.number_format if isinstance(given, Formatted) else number_format
    if number_format != "General":
        cell.number_format = number_format
    return cell
