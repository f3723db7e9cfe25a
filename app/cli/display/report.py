"""A result as tables."""

from collections import defaultdict
from collections.abc import Iterator

from rich.table import Table
from rich.text import Text

from app.cli.display.summary import summary_parts
from app.cli.display.tables import make_table, print_all
from app.cli.display.text import money, percent, printable, units
from app.spreadsheets.headline import paper_label
from models.schema.result import Result


def print_report(result: Result) -> None:
    """The summary and warnings come last, where they stay on screen under a long schedule."""
    tables = (*_schedules(result), _products(result), _costs(result), *_changes(result))
    parts = (*tables, _orders(result), *_shortages(result), *summary_parts(result))
    print_all(parts, result.warnings)


def _orders(result: Result) -> Table:
    rows = [
        (
            order.period,
            order.machine,
            order.product,
            f"{order.quantity:,.10g}",
            units(order.overtime_quantity),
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


def _schedules(result: Result) -> Iterator[Table]:
    outlook, firm = result.outlook, {order.period for order in result.production_orders}
    lots: dict[tuple[str, str], list[str]] = defaultdict(list)
    if outlook:
        for order in outlook.orders:
            lots[order.machine, order.period].append(f"{order.product} ({order.quantity:,.10g})")
    else:
        for lot in result.lots:
            lots[lot.machine, lot.period].append(f"{lot.product} ({units(lot.quantity.mean)})")
    sizes = ("firm", "forecast") if outlook else ("mean", "mean")
    for machine in result.schedule:
        rows = [
            (
                load.period,
                " > ".join(lots[machine, load.period]),
                sizes[load.period not in firm],
                "closed" if load.utilization is None else percent(load.utilization, 0),
                f"{load.overtime_minutes:z,.0f} min",
            )
            for load in (outlook or result.kpis).load
            if load.machine == machine
        ]
        headers = ("Period", "Sequence (units)", "Lots", "Load", "Overtime")
        yield make_table(_title(result, f"Schedule of {machine}"), headers, rows, text_columns=3)


def _products(result: Result) -> Table:
    stocks = (result.outlook or result).stock
    demand: dict[str, float] = defaultdict(float)
    made: dict[str, float] = defaultdict(float)
    for stock in stocks:
        demand[stock.product] += stock.demand.mean
        made[stock.product] += stock.production.mean
    rows = [
        (
            stock.product,
            units(demand[stock.product]),
            units(made[stock.product]),
            units(stock.inventory.mean),
            units(stock.backorder.mean),
            percent((result.outlook or result.kpis).fill_rate[stock.product]),
        )
        for stock in stocks
        if stock.period == result.periods[-1]
    ]
    headers = ("Product", "Demand", "Made", "End stock", "End backlog", "On time")
    return make_table(_title(result, "Products (mean units)"), headers, rows)


def _costs(result: Result) -> Table:
    rows = [(kind.capitalize(), money(cost)) for kind, cost in (result.outlook or result).costs]
    return make_table(_title(result, "Costs"), ("Kind", result.currency or "Amount"), rows)


def _shortages(result: Result) -> Iterator[Text]:
    """As paragraphs, since a reason is too long for a table's cell."""
    for shortage in result.outlook.shortages if result.outlook else ():
        periods = ", ".join(shortage.periods)
        chance = f" (mean; chance {percent(shortage.chance, 0)})" if shortage.chance < 1 else ""
        late = f"{units(shortage.quantity)} units late{chance}, open in {periods}."
        yield Text.assemble(
            (printable(f"Shortage of {shortage.product}: "), "bold red"),
            printable(f"{late} {shortage.message}"),
        )


def _title(result: Result, title: str) -> str:
    """With no outlook, the paper's figures stand in, and are named as such."""
    return title if result.outlook else f"{title}, {paper_label(result).lower()}"
