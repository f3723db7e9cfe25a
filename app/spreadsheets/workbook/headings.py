"""Finds a table's columns by their headings."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from app.spreadsheets.sheets import Cell, Row, Sheet, name_key
from app.spreadsheets.workbook.builder import RequestBuilder
from models.schema.document import shown, suggestion

ALL_PERIODS = "all periods"
ALIASES = {
    "product": "id, product id, item, item no, item number, sku, material, matnr, article, part",
    "machine": "id, machine id, line, resource, work center, work centre",
    "component": "component id, component item, child, ingredient, idnrk",
    "units per unit": "units, units a unit, quantity, qty, quantity per unit, qty per, menge",
    "scenario": "id, scenario id",
    "period": "periods, month, week, date, forecast date, demand date, pdatu",
    "setting": "settings, field, key",
    "parameter": "field",
    "from": "from product, from family, from to",
    "to": "to product, to family",
    "minutes": "changeover minutes",
    "cost": "changeover cost",
    "values": "value, quantity",
    "products": "product, sequence",
    "periods": "period",
    "std": "standard deviation, sd, stdev",
    "capacity_minutes": "minutes",
    "holidays": "calendar holidays, public holidays",
    "days": "day, weekdays, weekday",
    "start": "from, begin, starts, starts at, start time",
    "end": "to, until, ends, ends at, end time",
    "day": "date, days, first day, from, start, closed",
    "last day": "to, until, end",
    ALL_PERIODS: "value, quantity, qty, demand, forecast quantity, demand quantity, plnmg",
}
REMARKS = ("note", "notes", "comment", "comments", "description", "remark", "remarks", "meaning")

TOTALS = ("total", "totals", "grandtotal", "sum")


def is_total(cell: Cell, builder: RequestBuilder) -> bool:
    """Whether it labels a pivot table's sums. The lists of ids, read first, have none."""
    if "family" not in builder.names or cell.quoted or name_key(cell.text) not in TOTALS:
        return False
    return not any(
        cell.text.casefold() in map(str.casefold, n.names) for n in builder.names.values()
    )


def is_remark(cell: Cell) -> bool:
    return not cell.quoted and (cell.text.startswith("# ") or name_key(cell.text) in REMARKS)


def spellings(names: Collection[str]) -> dict[str, str]:
    """By the key of each accepted heading, the name that it stands for."""
    aliases = {
        name_key(alias): name
        for name in names
        if name in ALIASES
        for alias in ALIASES[name].split(", ")
    }
    return aliases | {name_key(name): name for name in names}


@dataclass
class Body:
    """The rows under a header."""

    header: Row
    rows: list[Row]
    known: dict[str, Cell]
    others: list[Cell]
    """Headings that are no column's name: periods or products in a grid, else faults."""
    builder: RequestBuilder
    """Is told of the faults."""

    def cell(self, row: Row, name: str) -> Cell:
        return row.at(self.known[name].column)

    def filled(self, row: Row, name: str) -> Cell | None:
        return cell if name in self.known and not (cell := self.cell(row, name)).blank else None

    def require(self, names: Sequence[str]) -> bool:
        missing = [name for name in names if name not in self.known]
        for name in missing:
            message = f"this header has no column `{name}`"
            self.builder.reject(self.header.filled[0].address, message)
        return not missing

    def refuse_others(self, names: Collection[str]) -> None:
        for cell in self.others:
            hint = suggestion(cell.text, names) or "; to keep it, start its heading with '# '"
            message = f"'{shown(cell.text)}' is not a known column{hint}"
            self.builder.faults.add(cell.address, message)

    def refuse_unheaded(self) -> None:
        for row in self.rows:
            for cell in row.filled:
                if self.header.at(cell.column).blank:
                    self.builder.faults.add(
                        cell.address,
                        "has a value but no heading; in a CSV file, put quotes around a value "
                        "that holds the delimiter",
                    )
                    break


def find_body(sheet: Sheet, names: Collection[str], builder: RequestBuilder) -> Body:
    by_key = spellings(names)
    header, rows = sheet.split_at_header(lambda text: name_key(text) in by_key)
    rows = [
        row
        for row in rows
        if not (isinstance(first := row.filled[0].value, str) and first.startswith("# "))
    ]
    if rows and is_total(rows[-1].filled[0], builder):
        rows.pop()
    body = Body(header, rows, {}, [], builder)
    for cell in header.filled:
        # A share under "downtime share (%)" would be a hundred times too large.
        name = None if cell.quoted or "%" in cell.text else by_key.get(name_key(cell.text))
        if name in body.known:
            builder.repeated(cell, body.known[name])
        elif name is not None:
            body.known[name] = cell
        elif not (is_remark(cell) or is_total(cell, builder)):
            body.others.append(cell)
    return body
