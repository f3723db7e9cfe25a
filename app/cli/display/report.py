"""A result as tables."""

from collections import defaultdict

from rich.table import Table

from app.cli.display.tables import make_table, print_all
from app.cli.display.text import money, percent
from models.schema.result import Lot, Result

_STOP_REASONS = {
    "gap_reached": "the gap was reached",
    "time_limit": "stopped at the time limit",
    "canceled": "stopped on request",
    "solver_stopped": "the solver stopped early",
    "evaluated": "priced as given",
}


def print_report(result: Result) -> None:
    """The summary and warnings come last, where they stay on screen under a long schedule."""
    schedules = [_schedule(result, machine) for machine in result.schedule]
    tables = (*schedules, _products(result), _costs(result), *_changes(result), _orders(result))
    print_all((*tables, _summary(result)), result.warnings)


def _orders(result: Result) -> Table:
    rows = [
        (
            order.period,
            order.machine,
            order.product,
            f"{order.quantity:,.10g}",
            f"{order.overtime_quantity:,.0f}",
            f"{order.start_minute:,.0f} to {order.end_minute:,.0f}",
            percent(order.overrun_chance, 0),
        )
        for order in result.production_orders
    ]
    headers = ("Period", "Machine", "Product", "Units", "In overtime", "Minutes", "May overrun")
    return make_table("Make now", headers, rows, text_columns=3)


def _changes(result: Result) -> list[Table]:
    if result.changes is None:
        return []
    rows = [
        (change.period, change.machine, " > ".join(change.before), " > ".join(change.after))
        for change in result.changes.sequences
    ]
    title = "Changed sequences" if rows else "No sequence has changed"
    return [make_table(title, ("Period", "Machine", "Before", "Now"), rows, text_columns=4)]


def _schedule(result: Result, machine: str) -> Table:
    lots_by_period: dict[str, list[Lot]] = defaultdict(list)
    for lot in result.lots:
        if lot.machine == machine:
            lots_by_period[lot.period].append(lot)
    rows = [
        (
            load.period,
            " > ".join(
                f"{lot.product} ({lot.quantity.mean:z,.0f})" for lot in lots_by_period[load.period]
            ),
            "closed" if load.utilization is None else percent(load.utilization, 0),
            f"{load.overtime_minutes:z,.0f} min",
        )
        for load in result.kpis.load
        if load.machine == machine
    ]
    headers = ("Period", "Sequence (mean units)", "Load", "Overtime")
    return make_table(f"Schedule of {machine}", headers, rows, text_columns=2)


def _products(result: Result) -> Table:
    demand: dict[str, float] = defaultdict(float)
    made: dict[str, float] = defaultdict(float)
    for stock in result.stock:
        demand[stock.product] += stock.demand.mean
        made[stock.product] += stock.production.mean
    rows = [
        (
            stock.product,
            f"{demand[stock.product]:z,.0f}",
            f"{made[stock.product]:z,.0f}",
            f"{stock.inventory.mean:z,.0f}",
            f"{stock.backorder.mean:z,.0f}",
            percent(result.kpis.fill_rate[stock.product]),
        )
        for stock in result.stock
        if stock.period == result.periods[-1]
    ]
    headers = ("Product", "Demand", "Made", "End stock", "End backlog", "Fill rate")
    return make_table("Products (mean units)", headers, rows)


def _costs(result: Result) -> Table:
    rows = [(kind.capitalize(), money(cost)) for kind, cost in result.costs]
    return make_table("Costs with foresight", ("Kind", result.currency or "Amount"), rows)


def _summary(result: Result) -> Table:
    kpis = result.kpis
    cost = f"{money(result.expected_cost)} {result.currency or ''}".strip()
    rows = [
        ("Status", f"{result.status}: {_STOP_REASONS.get(result.stop_reason, result.stop_reason)}"),
        ("Cost with foresight", cost),
        ("Lower bound", money(result.lower_bound)),
        ("Gap", f"{percent(result.gap, 3)} ({percent(kpis.avoidable_gap, 2)} of avoidable cost)"),
    ]
    if result.scenario_count > 1:
        spread = kpis.cost_percentiles
        rows.append(("Cost, p10 to p90", f"{spread.p10:,.0f} to {spread.p90:,.0f}"))
    if fresh := kpis.fresh_cost:
        interval = f"95 % interval {fresh.low:,.0f} to {fresh.high:,.0f}"
        rows.append(("On fresh draws", f"{fresh.mean:,.0f} ({interval})"))
    rows.append(("Scenarios", f"{result.scenario_count:,}"))
    rows.append(("Time", f"{result.seconds.total:.1f} s ({result.method})"))
    table = make_table(result.name or "Summary", ("", ""), rows, text_columns=2)
    table.show_header = False
    return table
