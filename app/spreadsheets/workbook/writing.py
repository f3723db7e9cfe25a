"""Turns a request into tables."""

from functools import cache

from app.spreadsheets.dates import DateReader, looks_like_date
from app.spreadsheets.limits import MAX_CELLS
from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, OutputSheet, Value
from app.spreadsheets.sheets import Cell, name_key
from app.spreadsheets.workbook import layout
from app.spreadsheets.workbook.headings import ALL_PERIODS, REMARKS, TOTALS, spellings
from app.spreadsheets.workbook.table import Table, quote
from app.spreadsheets.xlsx_writing import write_xlsx
from models.schema import InvalidRequest, Request

_ADVICE = {
    "Start": "Type your plant over this one, sheet by sheet. Delete unused optional sheets.",
    "Headings": "Dark ones are required. Point at one for its meaning and unit. Times are minutes.",
    "All periods": f"A number under '{ALL_PERIODS}' holds wherever a period's own cell is empty.",
    "Grids": "Rename, add or delete the columns of periods and of products to fit your own.",
    "Known demand": "Leave distribution and parameter empty; type units in one row a product.",
    "Plan": "Drop this file on the Lotwise page, or run: lotwise solve FILE.xlsx -o plan.xlsx",
}


def request_sheets(request: Request) -> list[OutputSheet]:
    """Every table, also those with no rows."""
    document = request.model_dump(exclude_unset=True)
    periods = {*request.periods, *(request.previous_plan.periods if request.previous_plan else ())}
    across = periods | {name for p in request.products for name in (p.id, p.family)}
    escape = cache(lambda text: _escape(text, text in periods, text in across))
    sheets = [table.write(document, escape) for table in layout.TABLES]
    widths = (max([len(sheet.columns), *map(len, sheet.rows)]) for sheet in sheets)
    cells = sum(width * (len(sheet.rows) + 1) for width, sheet in zip(widths, sheets, strict=True))
    if cells > MAX_CELLS:
        message = f"as tables it has {cells:,} cells, and the limit is {MAX_CELLS:,}; keep the JSON"
        raise InvalidRequest.at("", message)
    return sheets


def request_workbook(request: Request) -> bytes:
    sheets = list(zip(layout.TABLES, request_sheets(request), strict=True))
    kept = [sheet for table, sheet in sheets if sheet.rows or table not in layout.RARE]
    return write_xlsx([_guide(sheets), *kept])


def _guide(sheets: list[tuple[Table, OutputSheet]]) -> OutputSheet:
    rows: list[list[Value]] = [[topic, advice] for topic, advice in _ADVICE.items()]
    rows.append([])
    for table, sheet in sheets:
        text = table.purpose if table in layout.NEEDED else f"Optional. {table.purpose}"
        if table in layout.RARE and not sheet.rows:
            names = [column.name for column in sheet.columns]
            shown = names[: names.index(ALL_PERIODS) + 1] if ALL_PERIODS in names else names
            text += f" Add this sheet, with: {', '.join(shown)}."
        rows.append([table.name, text])
    columns = [Column(name, "", TEXT_FORMAT, required=True) for name in ("Lotwise", "How to plan")]
    return OutputSheet(layout.GUIDE, columns, rows, frozen_columns=0)


@cache
def _headings() -> frozenset[str]:
    return frozenset(REMARKS).union(*(spellings(table.headings) for table in layout.TABLES))


def _escape(text: str, is_period: bool, heads_a_column: bool) -> str:
    """In quotes if reading would tidy it, respell it as a date or take it for a heading."""
    cell = Cell("", 1, 1, text)
    is_plain = (
        cell.text == text != ""
        and text.isprintable()
        and not text.startswith(("# ", "<", "%PDF"))
        and not text.endswith("'")
        and name_key(text) not in TOTALS
        and not (heads_a_column and name_key(text) in _headings())
        and not (is_period and looks_like_date(cell) and not _is_period_label(cell))
    )
    return text if is_plain else quote(text)


def _is_period_label(cell: Cell) -> bool:
    try:
        return DateReader([]).read(cell).label == cell.value
    except InvalidRequest:
        return False
