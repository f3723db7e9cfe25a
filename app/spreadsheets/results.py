"""A plan, or an analysis's finding, as tables."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

from pydantic import BaseModel

from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, Formatted, OutputSheet, Value
from models.schema import PlanWarning, Result
from models.schema.document import field_path
from models.schema.result import (
    Costs,
    Load,
    Lot,
    ProductionOrder,
    QuantityChange,
    SequenceChange,
    Spread,
    Stock,
)

ResultTable = Literal["orders", "lots", "stock", "load", "costs"]

_AMOUNT, _MONEY, _SHARE, _COUNT = "#,##0.0", "#,##0.00", "0.0%", "#,##0"
_FORMATS = {
    "position": "0",
    "overrun_chance": _SHARE,
    "utilization": _SHARE,
    "extra_hour_worth": _MONEY,
    "period_start": "yyyy-mm-dd",
    "period_end": "yyyy-mm-dd",
    "start_date": "yyyy-mm-dd",
    "end_date": "yyyy-mm-dd",
    "start_minute": _COUNT,
    "end_minute": _COUNT,
}
_DECIMALS = 6


def result_table(result: Result, table: ResultTable) -> OutputSheet:
    """One table, with the result's own field names as headings, for programs to import."""
    if table == "costs":
        return _costs(result)
    tables: dict[str, tuple[type[BaseModel], Sequence[BaseModel]]] = {
        "orders": (ProductionOrder, result.production_orders),
        "lots": (Lot, result.lots),
        "stock": (Stock, result.stock),
        "load": (Load, result.kpis.load),
    }
    return _listing(table.capitalize(), *tables[table])


def orders_table(orders: Sequence[ProductionOrder]) -> OutputSheet:
    return _listing("Orders", ProductionOrder, orders)


def result_sheets(result: Result) -> list[OutputSheet]:
    """The sheets of a plan's workbook, with what to make now first."""
    others: tuple[ResultTable, ...] = ("lots", "stock", "load", "costs")
    optional = [_listing("Warnings", PlanWarning, result.warnings)]
    if result.changes is not None:
        optional += [
            _listing("Changed sequences", SequenceChange, result.changes.sequences),
            _listing("Changed quantities", QuantityChange, result.changes.quantities),
        ]
    sheets = [
        result_table(result, "orders"),
        _summary(result),
        *(sheet for sheet in optional if sheet.rows),
        *(result_table(result, table) for table in others),
    ]
    for sheet in sheets:
        sheet.columns = [
            Column(c.name.replace("_", " ").capitalize(), c.note, c.number_format, required=True)
            for c in sheet.columns
        ]
    sheets.insert(2, _schedule(result))
    return sheets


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


def _listing(name: str, model: type[BaseModel], items: Sequence[BaseModel]) -> OutputSheet:
    columns = []
    for field, info in model.model_fields.items():
        note = " ".join((info.description or "").split())
        if info.annotation is Spread:
            columns += [
                Column(f"{field}_{part}", f"{note} {detail.description}", _AMOUNT)
                for part, detail in Spread.model_fields.items()
            ]
        elif info.annotation in (str, str | None, list[str]):
            columns.append(_text(field, note))
        else:
            columns.append(Column(field, note, _FORMATS.get(field, _AMOUNT)))
    rows = [list(_values(item)) for item in items]
    return OutputSheet(name, columns, rows, frozen_columns=0, filtered=True)


def _values(item: BaseModel) -> Iterator[Value]:
    for _, value in item:
        if isinstance(value, BaseModel):
            yield from _values(value)
        elif isinstance(value, list):
            yield ", ".join(value)
        else:
            yield round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value


def _costs(result: Result) -> OutputSheet:
    total = result.expected_cost
    rows: list[list[Value]] = [
        [part, round(cost, _DECIMALS), round(cost / total, _DECIMALS) if total else None]
        for part, cost in (*result.costs, ("total", total))
    ]
    notes = "\n".join(f"{part}: {info.description}" for part, info in Costs.model_fields.items())
    columns = [_text("part", notes), Column("cost", "", _MONEY), Column("share", "", _SHARE)]
    return OutputSheet("Costs", columns, rows)


def _schedule(result: Result) -> OutputSheet:
    note = "The products in their order, starting with the one carried in."
    rows: list[list[Value]] = [
        [period, *(" → ".join(sequences[index]) for sequences in result.schedule.values())]
        for index, period in enumerate(result.periods)
    ]
    return OutputSheet(
        "Schedule", [_text("Period"), *(_text(m, note) for m in result.schedule)], rows
    )


def _summary(result: Result) -> OutputSheet:
    kpis = result.kpis
    rows: list[list[Value]] = [
        ["Plan", result.name],
        ["Status", f"{result.status} ({result.stop_reason.replace('_', ' ')})"],
        ["Currency", result.currency],
        ["Expected cost", Formatted(result.expected_cost, _MONEY)],
        ["No plan can cost less than", Formatted(result.lower_bound, _MONEY)],
        ["Gap between the two", Formatted(result.gap, "0.00%")],
        ["Cost that 90 % of scenarios stay within", Formatted(kpis.cost_percentiles.p90, _MONEY)],
        ["Scenarios", Formatted(result.scenario_count, _COUNT)],
        ["Changeovers", Formatted(kpis.changeovers, _COUNT)],
        ["Utilization", Formatted(kpis.utilization, _SHARE)],
    ]
    for product, share in kpis.fill_rate.items():
        rows.append([f"Demand for {product} met on time", Formatted(share, _SHARE)])
    return OutputSheet("Summary", [_text("figure"), Column("value")], rows)
