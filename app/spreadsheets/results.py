"""A plan, or an analysis's finding, as tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel

from app.spreadsheets.headline import cost_parts, firm_periods
from app.spreadsheets.output_sheets import (
    MONEY_FORMAT,
    SHARE_FORMAT,
    TEXT_FORMAT,
    Column,
    OutputSheet,
    Value,
    yes_or_no,
)
from app.spreadsheets.summary import summary_sheet
from models.schema import PlanWarning, Result
from models.schema.document import field_path
from models.schema.result import (
    Costs,
    Load,
    Lot,
    Outlook,
    Overtime,
    ProductionOrder,
    PurchaseOrder,
    QuantityChange,
    SequenceChange,
    Shortage,
    Spread,
    Stock,
    Supply,
)

ResultTable = Literal[
    "orders",
    "summary",
    "shortages",
    "outlook_orders",
    "outlook_stock",
    "outlook_load",
    "outlook_costs",
    "lots",
    "stock",
    "load",
    "costs",
    "purchase_orders",
    "waits",
]

_AMOUNT, _MINUTE = "#,##0.0##", "#,##0"
_FORMATS = {
    "position": "0",
    "chance": SHARE_FORMAT,
    "overrun_chance": SHARE_FORMAT,
    "utilization": SHARE_FORMAT,
    "extra_hour_worth": MONEY_FORMAT,
    "period_start": "yyyy-mm-dd",
    "period_end": "yyyy-mm-dd",
    "start_date": "yyyy-mm-dd",
    "end_date": "yyyy-mm-dd",
    "order_date": "yyyy-mm-dd",
    "needed_date": "yyyy-mm-dd",
    "cost": MONEY_FORMAT,
    "wait_minutes": _MINUTE,
    "start_minute": _MINUTE,
    "end_minute": _MINUTE,
}
_TIMES = ("changeover_starts_at", "starts_at", "ends_at")
_TIME_FORMAT = "ddd d mmm yyyy hh:mm"
_FIRM_NOTE = "Yes: release it now. No: it assumes that demand comes as forecast."
_DECIMALS = 6
_SPREAD_FIELDS = list(Spread.model_fields)
# Programs may read columns by their position, so these follow the older ones.
_LAST_FIELDS = (
    "products",
    "good_quantity",
    "usable_in",
    *_TIMES,
    "overtime",
    "waits_for",
    "wait_minutes",
)


def result_tables(
    result: Result, order_fields: Sequence[str] = ()
) -> dict[ResultTable, OutputSheet]:
    """The tables that a result has, with its own field names as headings, for programs."""
    return {
        "orders": orders_table(result.production_orders, order_fields),
        "summary": summary_sheet(result),
        **(_outlook_tables(result, result.outlook, order_fields) if result.outlook else {}),
        "lots": _listing("Lots", Lot, result.lots),
        "stock": _listing("Stock", Stock, result.stock),
        "load": _listing("Load", Load, result.kpis.load),
        "costs": _costs("Costs", result.costs, result.expected_cost),
        "purchase_orders": purchases_table(result.purchase_orders),
        "waits": _parts_of_orders("Waits", result, "waits_for", Supply),
    }


def orders_table(orders: Sequence[ProductionOrder], fields: Sequence[str] = ()) -> OutputSheet:
    return _listing("Orders", ProductionOrder, orders, fields)


def purchases_table(orders: Sequence[PurchaseOrder]) -> OutputSheet:
    return _listing("Purchase orders", PurchaseOrder, orders)


def result_sheets(result: Result) -> list[OutputSheet]:
    """The sheets of a plan's workbook: what to make now first, and the paper's figures last."""
    # Overtime has a sheet of its own, in which each time has a cell.
    order_fields = [field for field in ProductionOrder.model_fields if field != "overtime"]
    orders, summary, *tables, purchases, waits = result_tables(result, order_fields).values()
    overtime = _parts_of_orders("Overtime", result, "overtime", Overtime)
    notices = [purchases, waits, overtime, _listing("Warnings", PlanWarning, result.warnings)]
    if result.changes is not None:
        notices += [
            _listing("Changed sequences", SequenceChange, result.changes.sequences),
            _listing("Changed quantities", QuantityChange, result.changes.quantities),
        ]
    sheets = [orders, summary, *(sheet for sheet in notices if sheet.rows), *tables]
    for sheet in sheets:
        sheet.columns = [
            Column(c.name.replace("_", " ").capitalize(), c.note, c.number_format, required=True)
            for c in sheet.columns
        ]
    sheets.insert(2, _schedule(result))
    return sheets


def _parts_of_orders(name: str, result: Result, field: str, model: type[BaseModel]) -> OutputSheet:
    """A row for each item of a list that orders have."""
    firm = firm_periods(result)
    orders = result.outlook.orders if result.outlook else result.production_orders
    lot = ("machine", "period", "product")
    pairs = [(order, part) for order in orders for part in getattr(order, field)]
    sheet = _listing(name, model, [part for _, part in pairs])
    own = (replace(c, name=f"from_{c.name}") if c.name in lot else c for c in sheet.columns)
    sheet.columns = [_text("firm", _FIRM_NOTE), *map(_text, lot), *own]
    for row, (order, _) in zip(sheet.rows, pairs, strict=True):
        row[:0] = [yes_or_no(order.period in firm), *_values(order, lot)]
    return sheet


def _outlook_tables(
    result: Result, outlook: Outlook, order_fields: Sequence[str]
) -> dict[ResultTable, OutputSheet]:
    firm = firm_periods(result)
    orders = _listing("Outlook orders", ProductionOrder, outlook.orders, order_fields)
    orders.columns.insert(0, _text("firm", _FIRM_NOTE))
    for row, order in zip(orders.rows, outlook.orders, strict=True):
        row.insert(0, yes_or_no(order.period in firm))
    load_fields = [field for field in Load.model_fields if field != "extra_hour_worth"]
    return {
        "shortages": _listing("Shortages", Shortage, outlook.shortages),
        "outlook_orders": orders,
        "outlook_stock": _listing("Outlook stock", Stock, outlook.stock),
        "outlook_load": _listing("Outlook load", Load, outlook.load, load_fields),
        "outlook_costs": _costs("Outlook costs", outlook.costs, outlook.cost),
    }


def finding_sheet(finding: BaseModel) -> OutputSheet:
    """Every figure under its path in the JSON."""
    columns = [_text("figure"), Column("value", required=True)]
    return OutputSheet("Finding", columns, list(_figures(finding.model_dump(), ())))


def _figures(node: Any, path: tuple[str | int, ...]) -> Iterator[list[Value]]:
    if isinstance(node, dict | list):
        for step, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _figures(child, (*path, step))
    else:
        yield [field_path(path), str(node).lower() if isinstance(node, bool) else node]


def _text(name: str, note: str = "") -> Column:
    return Column(name, note, TEXT_FORMAT, required=True)


def _listing(
    name: str, model: type[BaseModel], items: Sequence[BaseModel], fields: Sequence[str] = ()
) -> OutputSheet:
    """A column for each of the fields; by default, for all that the model has."""
    columns, fields = [], sorted(fields or model.model_fields, key=_LAST_FIELDS.__contains__)
    for field in fields:
        info = model.model_fields[field]
        note = " ".join((info.description or "").split())
        if info.annotation is Spread:
            columns += [
                Column(f"{field}_{part}", f"{note} {detail.description}", _AMOUNT)
                for part, detail in Spread.model_fields.items()
            ]
        elif field in _TIMES:
            columns.append(Column(field, note, _TIME_FORMAT))
        elif info.annotation in (str, str | None, list[str], list[Overtime], list[Supply]):
            columns.append(_text(field, note))
        else:
            columns.append(Column(field, note, _FORMATS.get(field, _AMOUNT)))
    rows = [list(_values(item, fields)) for item in items]
    return OutputSheet(name, columns, rows, frozen_columns=0, filtered=True)


def _values(item: BaseModel, fields: Iterable[str]) -> Iterator[Value]:
    for field in fields:
        if isinstance(value := getattr(item, field), Spread):
            yield from _values(value, _SPREAD_FIELDS)
        elif field in _TIMES:
            yield value and datetime.fromisoformat(value)
        elif field == "overtime":
            yield " ".join(f"{part.starts_at}/{part.ends_at}" for part in value) or None
        elif field == "waits_for":
            yield ", ".join(dict.fromkeys(supply.component for supply in value)) or None
        elif isinstance(value, bool):
            yield yes_or_no(value)
        elif isinstance(value, list):
            yield ", ".join(value)
        else:
            yield round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value


def _costs(name: str, costs: Costs, total: float) -> OutputSheet:
    parts = [(part, getattr(costs, part)) for part in cost_parts(costs)]
    rows: list[list[Value]] = [
        [part, round(cost, _DECIMALS), round(cost / total, _DECIMALS) if total else None]
        for part, cost in (*parts, ("total", total))
    ]
    notes = "\n".join(f"{part}: {info.description}" for part, info in Costs.model_fields.items())
    columns = [
        _text("part", notes),
        Column("cost", "", MONEY_FORMAT),
        Column("share", "", SHARE_FORMAT),
    ]
    return OutputSheet(name, columns, rows)


def _schedule(result: Result) -> OutputSheet:
    note = "The products in their order, starting with the one carried in, if there is one."
    rows: list[list[Value]] = [
        [period, *(" → ".join(sequences[index]) for sequences in result.schedule.values())]
        for index, period in enumerate(result.periods)
    ]
    return OutputSheet(
        "Schedule", [_text("Period"), *(_text(m, note) for m in result.schedule)], rows
    )
