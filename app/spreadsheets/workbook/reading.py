"""Turns sheets into a valid request, or into a list of every faulty cell."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from app.spreadsheets.dates import DateOrder, DateReader
from app.spreadsheets.numbers import DecimalStyle
from app.spreadsheets.sheets import Cell, Sheet, name_key
from app.spreadsheets.workbook import layout
from app.spreadsheets.workbook.builder import RequestBuilder, TooLarge
from app.spreadsheets.workbook.calendars import CalendarTable
from app.spreadsheets.workbook.headings import REMARKS, spellings
from app.spreadsheets.workbook.locating import locate
from app.spreadsheets.workbook.names import Names
from app.spreadsheets.workbook.table import Table
from models.schema import InvalidRequest, limits, parse_request
from models.schema.document import shown

_BY_KEY = {
    key: table
    for table in layout.TABLES
    for key in (name_key(table.name).removesuffix("s"), name_key(table.name))
} | dict.fromkeys(("bom", "billofmaterials", "billsofmaterial"), layout.COMPONENTS)
_LISTS_OF_IDS: tuple[Table, ...] = (
    layout.PERIODS,
    layout.PRODUCTS,
    layout.MACHINES,
    layout.SCENARIOS,
)
_MOST = {
    "period": limits.MAX_PERIODS,
    "product": limits.MAX_PRODUCTS,
    "machine": limits.MAX_MACHINES,
    "scenario": limits.MAX_SCENARIOS,
}
_NO_REQUEST = (
    "this is no Lotwise workbook, which has the sheets (or CSV files) "
    f"{', '.join(table.name for table in layout.NEEDED)}. Start from the template "
    "(`lotwise example -o plant.xlsx`). If these are past sales or orders, `lotwise history` turns "
    "them into demand"
)


def read_document(
    sheets: Sequence[Sheet],
    decimal: DecimalStyle | None = None,
    date_order: DateOrder | None = None,
) -> dict[str, Any]:
    """The request that the sheets state, as valid JSON data."""
    builder = RequestBuilder(DateReader(_date_cells(sheets), date_order))
    found = _assign(sheets, builder)
    try:
        _read_ids(found, builder)
        for table, sheet in found.items():
            if table not in _LISTS_OF_IDS:
                table.read(sheet, builder)
    except TooLarge:
        builder.reject("", "the tables state more values than a request may hold")
        builder.faults.raise_any()
    builder.read_numbers(decimal)
    _complete(builder)
    if builder.is_whole:
        _validate(builder)
    builder.faults.raise_any()
    return builder.document


def _table_of(sheet: Sheet) -> Table | None:
    # Exports are called "plant - Products", "plant-Products" or "products (1)".
    name = re.sub(r"\(\d+\)$", "", sheet.name)
    table = _BY_KEY.get(name_key(name)) or _BY_KEY.get(name_key(name.rpartition("-")[2]))
    return table if table and _may_be(table, sheet) else None


def _may_be(table: Table, sheet: Sheet) -> bool:
    """Whether a sheet with this table's name, or nearly that, is meant as the table."""
    return table not in layout.NEWER or _has_a_column(sheet, table.telling_headings)


def _has_a_column(sheet: Sheet, names: Sequence[str]) -> bool:
    if not sheet.rows:
        return False
    keys = spellings(names)
    header, rows = sheet.split_at_header(lambda text: name_key(text) in keys)
    return bool(rows) and any(name_key(cell.text) in keys for cell in header.filled)


def _date_cells(sheets: Sequence[Sheet]) -> Iterator[Cell]:
    """Those of Periods, and elsewhere all that have three parts: never a number or a plain id."""
    for sheet in sheets:
        if (table := _table_of(sheet)) is layout.PERIODS:
            yield from (cell for row in sheet.rows for cell in row.cells)
        elif isinstance(table, CalendarTable) or (table and "period" in table.headings):
            for row in sheet.rows:
                yield from (c for c in row.cells if re.match(r"\s*\d+[/.-]\d+[/.-]", str(c.value)))


def _assign(sheets: Sequence[Sheet], builder: RequestBuilder) -> dict[Table, Sheet]:
    named = [(_table_of(sheet), sheet) for sheet in sheets if sheet.rows]
    if not any(table in (layout.PERIODS, layout.MACHINES, layout.ROUTES) for table, _ in named):
        raise InvalidRequest.at("", _NO_REQUEST)
    found: dict[Table, Sheet] = {}
    for table, sheet in named:
        if table is None:
            _refuse_if_meant(sheet, builder)
        elif found.setdefault(table, sheet) is not sheet:
            builder.faults.add(shown(sheet.name), f"is a second table of {table.name}; keep one")
    for needed in (layout.PERIODS, layout.PRODUCTS, layout.MACHINES, layout.ROUTES):
        if needed not in found:
            builder.reject(needed.name, f"this sheet or file is missing or empty. {needed.purpose}")
    return found


def _refuse_if_meant(sheet: Sheet, builder: RequestBuilder) -> None:
    """Other sheets are the planner's own, unless they look like a table under the wrong name."""
    key = name_key(sheet.name)
    if sheet.name.startswith("#") or key in REMARKS or key.endswith(name_key(layout.GUIDE)):
        return
    similar = get_close_matches(key, _BY_KEY, cutoff=0.75)
    nearest = [name for name in similar if _may_be(_BY_KEY[name], sheet)]
    if nearest or _has_a_column(sheet, ["product", "machine", "from", "setting"]):
        hint = f"; did you mean '{_BY_KEY[nearest[0]].name}'?" if nearest else "."
        message = f"is not a known table{hint} To have it passed over, start its name with #"
        builder.faults.add(shown(sheet.name), message)


def _read_ids(found: dict[Table, Sheet], builder: RequestBuilder) -> None:
    builder.names["scenario"] = Names(layout.SCENARIOS.name)
    for table in _LISTS_OF_IDS:
        if table in found:
            table.read(found[table], builder)
    for (kind, most), table in zip(_MOST.items(), _LISTS_OF_IDS, strict=True):
        count = len(builder.names[kind].names) if kind in builder.names else None
        if count is not None and count > most:
            builder.reject(table.name, f"has {count:,} rows; the limit is {most:,}")
        elif count == 0 and table is not layout.SCENARIOS:
            builder.reject(table.name, "has no rows under its header")
        elif count is not None:
            continue
        # Without these ids, every row of the other tables would be reported too.
        builder.faults.raise_any()
    products = builder.document["products"]
    families = dict.fromkeys(filter(None, (product.get("family") for product in products)))
    builder.names["family"] = Names(f"{layout.PRODUCTS.name}, under `family`", families)


def _complete(builder: RequestBuilder) -> None:
    for index, machine in enumerate(builder.document["machines"]):
        if machine.get("initial_setup"):
            products = builder.names["product"]
            if (
                found := products.find(builder.origins["machines", index, "initial_setup"])
            ) is not None:
                machine["initial_setup"] = products.names[found]
    if "previous_plan" in builder.document:
        builder.document["previous_plan"].setdefault("periods", [])
        builder.document["previous_plan"].setdefault("schedule", {})


def _validate(builder: RequestBuilder) -> None:
    try:
        parse_request(builder.document)
    except InvalidRequest as invalid:
        unreadable = builder.faults.fields
        for error in locate(invalid.errors, builder):
            if error.field not in unreadable:
                builder.faults.add(error.field, error.message)
