"""A plan's key figures as a table. Programs find a figure by its label, so labels never change."""

from collections.abc import Iterator

from app.spreadsheets.headline import assumption, on_time_share, only_components, paper_label
from app.spreadsheets.output_sheets import (
    MONEY_FORMAT,
    SHARE_FORMAT,
    TEXT_FORMAT,
    Column,
    Formatted,
    OutputSheet,
    Value,
)
from models.schema.result import Outlook, Result, Stock

_COUNT_FORMAT = "#,##0"

Rows = Iterator[list[Value]]


def summary_sheet(result: Result) -> OutputSheet:
    rows: list[list[Value]] = [
        ["Plan", result.name],
        ["Status", f"{result.status} ({result.stop_reason.replace('_', ' ')})"],
        ["Currency", result.currency],
        *(_outlook_rows(result.outlook) if result.outlook else ()),
        *_paper_rows(result),
    ]
    columns = [Column("figure", "", TEXT_FORMAT, required=True), Column("value")]
    return OutputSheet("Summary", columns, rows)


def _outlook_rows(outlook: Outlook) -> Rows:
    yield ["Cost of this plan", Formatted(outlook.cost, MONEY_FORMAT)]
    if outlook.paths > 1:
        yield ["95 % interval, from", Formatted(outlook.low, MONEY_FORMAT)]
        yield ["95 % interval, to", Formatted(outlook.high, MONEY_FORMAT)]
    if outlook.lower_bound is not None:
        yield ["No orders can cost less than", Formatted(outlook.lower_bound, MONEY_FORMAT)]
    yield ["Demand met on time", Formatted(on_time_share(outlook), SHARE_FORMAT)]
    yield ["Shortages", Formatted(len(outlook.shortages), _COUNT_FORMAT)]
    yield ["Assumption", assumption(outlook)]
    for product, share in _of_sold(outlook.fill_rate, outlook.stock):
        yield [f"On time: {product}", Formatted(share, SHARE_FORMAT)]


def _paper_rows(result: Result) -> Rows:
    kpis = result.kpis
    yield [None, None]
    yield [
        paper_label(result),
        "The figures below, and the tables Lots, Stock, Load and Costs, hold only in this case.",
    ]
    yield ["Expected cost", Formatted(result.expected_cost, MONEY_FORMAT)]
    yield ["No plan can cost less than", Formatted(result.lower_bound, MONEY_FORMAT)]
    yield ["Gap between the two", Formatted(result.gap, "0.00%")]
    p90 = Formatted(kpis.cost_percentiles.p90, MONEY_FORMAT)
    yield ["Cost that 90 % of scenarios stay within", p90]
    yield ["Scenarios", Formatted(result.scenario_count, _COUNT_FORMAT)]
    yield ["Changeovers", Formatted(kpis.changeovers, _COUNT_FORMAT)]
    yield ["Utilization", Formatted(kpis.utilization, SHARE_FORMAT)]
    for product, share in _of_sold(kpis.fill_rate, result.stock):
        yield [f"Demand for {product} met on time", Formatted(share, SHARE_FORMAT)]


def _of_sold(rates: dict[str, float], stock: list[Stock]) -> list[tuple[str, float]]:
    unsold = only_components(stock)
    return [(product, share) for product, share in rates.items() if product not in unsold]
