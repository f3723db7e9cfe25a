"""Grids of past demand, with the products down the side or along the top."""

import re
from collections.abc import Sequence
from datetime import date

from app.history.cells import CellReader, ParsedHistory, stands_for_a_number
from app.history.columns import Layout, candidates, find_column, is_total, listing
from app.spreadsheets.dates import looks_like_date
from app.spreadsheets.numbers import looks_like_number
from app.spreadsheets.sheets import Cell, Row, name_key
from models.history import limits
from models.history.notes import note
from models.history.series import Past, Record
from models.schema import PlanWarning

_SAMPLE_ROWS = 50
_CALENDAR_WORDS = {"year", "quarter", "month", "week", "day", "weekday", "period"}
_RENAMED_REPEAT = re.compile(r"(.+)\.[1-9]")


def has_dates_across(header: Row) -> bool:
    dates = [cell for cell in header.filled if looks_like_date(cell)]
    # Some product numbers look like dates, but seldom most of those in a row.
    return len(dates) >= 2 and 2 * len(dates) >= len(header.cells) - dates[0].column + 1


def read_products_down(header: Row, rows: list[Row], layout: Layout) -> ParsedHistory:
    dated = [cell.column for cell in header.filled if looks_like_date(cell)]
    dates = [cell for cell in header.cells[dated[0] - 1 : dated[-1]] if _is_used(cell, rows)]
    side = [cell for cell in header.cells[: dated[0] - 1] if _is_used(cell, rows)]
    alone = len(side) == 1 and not layout.product_column
    head = side[0] if alone else find_column(header, "product", layout)
    column = head.column
    kept = [row for row in rows if not any(map(is_total, row.cells[: max(column, dated[0] - 1)]))]
    kept = [row for row in kept if len(row.filled) > 1]
    kept = [row for row in kept if not _is_caption(row, column)]
    _check_size(header, len(kept) * len(dates))
    cells = [[row.at(cell.column) for cell in dates] for row in kept]
    table = _read(header, kept, [row.at(column) for row in kept], dates, cells, layout)
    table.columns = {"layout": "products_as_rows", "product": head.text}
    extra = [cell.text for cell in header.cells[dated[-1] :] if cell is not head and cell.text]
    table.warnings += note("columns_skipped", extra, "Columns after the last date are left out")
    table.warnings += _skipped(rows, kept)
    return table


def read_products_across(header: Row, rows: list[Row], layout: Layout) -> ParsedHistory:
    named = layout.date_column or candidates(header, "date", layout)
    head = find_column(header, "date", layout) if named else _dated_column(header, rows, layout)
    kept = [row for row in rows if len(row.filled) > 1 or looks_like_date(row.at(head.column))]
    kept = [row for row in kept if not any(map(is_total, row.cells[: head.column]))]
    kept = [row for row in kept if not _is_caption(row, head.column)]
    _check_size(header, len(kept) * (len(header.cells) - 1))
    others = [cell for cell in header.cells if cell is not head and _is_used(cell, kept)]
    texts = [cell for cell in others if _holds_text(cell.column, kept)]
    extra = {*texts, *(cell for cell in others if _describes_the_date(cell, head))}
    products = [cell for cell in others if cell not in extra]
    dates = [row.at(head.column) for row in kept]
    # Order lines under unknown names have repeated dates, or as much text as numbers.
    if len(products) <= len(texts) or 2 * len({cell.text for cell in dates}) <= len(dates):
        raise header.cells[0].error(
            "this is no grid of dates and products. For order lines, set the options "
            f"`product_column` and `quantity_column` to two of {listing(header.filled)}"
        )
    cells = [[row.at(cell.column) for row in kept] for cell in products]
    table = _read(header, kept, products, dates, cells, layout)
    table.columns = {"layout": "products_as_columns", "date": head.text}
    names = [cell.text or cell.address for cell in others if cell in extra]
    table.warnings += note("columns_skipped", names, "Columns that are no product are left out")
    table.warnings += _skipped(rows, kept)
    return table


def _check_size(header: Row, cells: int) -> None:
    if cells > limits.MAX_RECORDS:
        raise header.cells[0].error(f"has {cells:,} cells; the limit is {limits.MAX_RECORDS:,}")


def _is_used(head: Cell, rows: Sequence[Row]) -> bool:
    if head.blank:
        return any(not row.at(head.column).blank for row in rows[:_SAMPLE_ROWS])
    return not is_total(head)


def _is_caption(row: Row, label_column: int) -> bool:
    """Such as a row of units under the header."""
    return row.at(label_column).blank and not any(map(looks_like_number, row.cells))


def _describes_the_date(cell: Cell, date_head: Cell) -> bool:
    is_row_number = cell.blank and cell.column < date_head.column
    return is_row_number or name_key(cell.text) in _CALENDAR_WORDS


def _holds_text(column: int, rows: Sequence[Row]) -> bool:
    cells = [row.at(column) for row in rows[:_SAMPLE_ROWS]]
    texts = [cell for cell in cells if not (looks_like_number(cell) or stands_for_a_number(cell))]
    return 2 * len(texts) > len(cells)


def _dated_column(header: Row, rows: list[Row], layout: Layout) -> Cell:
    sample = rows[:_SAMPLE_ROWS]
    for head in header.cells:
        if 2 * sum(looks_like_date(row.at(head.column)) for row in sample) > len(sample):
            return head
    return find_column(header, "date", layout)


def _skipped(rows: list[Row], kept: list[Row]) -> list[PlanWarning]:
    used = {row.number for row in kept}
    skipped = [row.filled[0].address for row in rows if row.number not in used]
    return note("rows_skipped", skipped, "Totals and rows without quantities are left out")


def _read(
    header: Row,
    rows: list[Row],
    products: list[Cell],
    dates: list[Cell],
    cells: list[list[Cell]],
    layout: Layout,
) -> ParsedHistory:
    """`cells` has a list for each product, with a cell for each date."""
    reader = CellReader(dates, [cell for line in cells for cell in line], layout)
    reader.refuse_extra_cells(header, rows)
    names = [reader.product(cell) or "" for cell in products]
    days = [reader.day(cell) or date.min for cell in dates]
    values = [tuple(map(reader.quantity, line)) for line in cells]
    reader.faults.raise_any()
    places = _distinct_dates(dates, days, values)
    # Rows that differ in another column, such as the customer, are no copies of each other.
    described = {row.number: tuple(cell.text for cell in row.cells) for row in rows}
    seen, records, copies, summed = set[object](), [], [], []
    for cell, name, line in zip(products, names, values, strict=True):
        whole = name, line, described.get(cell.row)
        if whole in seen:
            copies.append(name)
            continue
        if name in seen:
            summed.append(name)
        seen |= {name, whole}
        records += [Record(name, days[place], line[place]) for place in places]
    renamed = [n for n in names if (m := _RENAMED_REPEAT.fullmatch(n)) and m[1] in seen]
    warnings = [
        *note("repeated_product", copies, "Exact repeats are counted once"),
        *note("repeated_product", list(dict.fromkeys(summed)), "Repeated products are summed"),
        *note(
            "repeated_product",
            renamed,
            "These look like repeats that an export has renamed, but are kept as products of their "
            "own. Remove the ending to sum them",
        ),
    ]
    return ParsedHistory(Past(records, reader.totals_of, is_grid=True), {}, warnings)


def _distinct_dates(
    dates: list[Cell], days: list[date], values: list[tuple[float | None, ...]]
) -> list[int]:
    """The places to read. An exact repeat counts once, and a date with no value is passed over."""
    first: dict[date, int] = {}
    for place, day in enumerate(days):
        if all(line[place] is None for line in values):
            continue
        earlier = first.setdefault(day, place)
        if any(line[place] != line[earlier] for line in values):
            raise dates[place].error(f"repeats {dates[earlier].address} with other quantities")
    return list(first.values())
