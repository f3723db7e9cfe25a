"""Order lines: a row for each product, date and quantity."""

from collections import defaultdict

from app.history.cells import CellReader, ParsedHistory
from app.history.columns import NEEDED, Layout, candidates, find_column, is_total
from app.spreadsheets.faults import Faults
from app.spreadsheets.sheets import Row, name_key
from models.history.notes import note
from models.history.series import Past, Record
from models.schema import PlanWarning

_NOT_DEMAND = {"cancel", "canceled", "cancelled", "storniert", "quote", "quotation", "inquiry"}


def read_lines(header: Row, rows: list[Row], layout: Layout) -> ParsedHistory:
    faults = Faults()
    found = [faults.attempt(lambda role: find_column(header, role, layout), r) for r in NEEDED]
    faults.raise_any()
    heads = [cell for cell in found if cell is not None]
    product, day, quantity = (cell.column for cell in heads)
    if len({product, day, quantity}) < len(NEEDED):
        raise heads[0].error("the product, date and quantity must be three different columns")

    statuses = [cell.column for cell in candidates(header, "status", layout)]
    lines, remarks, withdrawn = [], [], []
    for row in rows:
        if _is_remark(row, product, day, quantity):
            remarks.append(row.filled[0].address)
        elif any(name_key(row.at(status).text) in _NOT_DEMAND for status in statuses):
            withdrawn.append(row.at(product).address)
        else:
            lines.append(row)
    reader = CellReader([r.at(day) for r in lines], [r.at(quantity) for r in lines], layout)
    reader.refuse_extra_cells(header, lines)
    records = []
    for row in lines:
        name, start = reader.product(row.at(product)), reader.day(row.at(day))
        amount = reader.quantity(row.at(quantity))
        if name is not None and start is not None:
            records.append(Record(name, start, amount))
    reader.faults.raise_any()
    return ParsedHistory(
        Past(records, reader.totals_of),
        {"layout": "lines"} | {role: cell.text for role, cell in zip(NEEDED, heads, strict=True)},
        [
            *note("rows_skipped", remarks, "Totals and remarks are left out"),
            *note("canceled_lines", withdrawn, "Canceled lines and quotations are left out"),
            *_mixed_units(header, lines, product, layout),
        ],
    )


def _is_remark(row: Row, product: int, day: int, quantity: int) -> bool:
    name, when = row.at(product), row.at(day)
    if is_total(name) or is_total(when):
        return True
    if when.blank:
        return name.blank or row.at(quantity).blank
    return len(row.filled) == 1


def _mixed_units(header: Row, lines: list[Row], product: int, layout: Layout) -> list[PlanWarning]:
    units: dict[str, set[str]] = defaultdict(set)
    for head in candidates(header, "unit", layout)[:1]:
        for row in lines:
            units[row.at(product).text].add(name_key(row.at(head.column).text))
    mixed = [name for name, used in units.items() if len(used - {""}) > 1]
    return note("mixed_units", mixed, "Quantities in different units were added as they are")
