"""A result as tables."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from math import isclose

from rich.table import Table
from rich.text import Text

from app.cli.display.orders import order_tables
from app.cli.display.purchases import purchase_tables
from app.cli.display.summary import summary_parts
from app.cli.display.tables import make_table, print_all
from app.cli.display.text import money, percent, printable, units
from app.spreadsheets.headline import cost_parts, firm_periods, only_components, paper_label
from models.schema.result import Result, Stock

_NOISE = 1e-6


def print_report(result: Result) -> None:
    """The summary and warnings come last, where they stay on screen under a long schedule."""
    tables = (*_schedules(result), _products(result), _costs(result), *_changes(result))
    orders = (*order_tables(result.production_orders), *purchase_tables(result))
    parts = (*tables, *orders, *_shortages(result), *summary_parts(result))
    print_all(parts, result.warnings)


def _sequence(lots: Iterable[str]) -> str:
    return " > ".join(lots) or "nothing"


def _changes(result: Result) -> list[Table]:
    if result.changes is None:
        return []
    rows = [
        (change.period, change.machine, _sequence(change.before), _sequence(change.after))
        for change in result.changes.sequences
    ]
    title = "Changed sequences" if rows else "No sequence has changed"
    return [make_table(title, ("Period", "Machine", "Before", "Now"), rows, text_columns=4)]


def _schedules(result: Result) -> Iterator[Table]:
    outlook, firm = result.outlook, firm_periods(result)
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
                _sequence(lots[machine, load.period]),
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
    shown, rates = result.outlook or result, (result.outlook or result.kpis).fill_rate
    rows: dict[str, list[Stock]] = defaultdict(list)
    for stock in shown.stock:
        rows[stock.product].append(stock)
    columns: dict[str, Callable[[Stock], float]] = {"Demand": lambda stock: stock.demand.mean}
    if any(stock.used > _NOISE for stock in shown.stock):
        columns["Used"] = lambda stock: stock.used
    buys = bool(result.purchase_orders)
    if any(map(_arrives_otherwise, shown.stock)):
        columns["Ordered" if buys else "Started"] = lambda stock: stock.production.mean
        columns["Arrived"] = lambda stock: stock.arrivals or 0
    else:
        columns["Ordered" if buys else "Made"] = lambda stock: stock.production.mean
    if any(stock.scrap > _NOISE for stock in shown.stock):
        columns["Scrapped"] = lambda stock: stock.scrap
    unsold = only_components(shown.stock)
    totals = [
        (
            product,
            *(units(sum(map(value, stocks))) for value in columns.values()),
            units(stocks[-1].inventory.mean),
            "" if product in unsold else units(stocks[-1].backorder.mean),
            "" if product in unsold else percent(rates[product]),
        )
        for product, stocks in rows.items()
    ]
    headers = ("Product", *columns, "End stock", "End backlog", "On time")
    return make_table(_title(result, "Products (mean units)"), headers, totals)


def _arrives_otherwise(stock: Stock) -> bool:
    return stock.arrivals is not None and not isclose(
        stock.arrivals, stock.production.mean, rel_tol=_NOISE, abs_tol=_NOISE
    )


def _costs(result: Result) -> Table:
    costs = (result.outlook or result).costs
    rows = [(part.capitalize(), money(getattr(costs, part))) for part in cost_parts(costs)]
    return make_table(_title(result, "Costs"), ("Kind", result.currency or "Amount"), rows)


def _shortages(result: Result) -> Iterator[Text]:
    """As paragraphs, since a reason is too long for a table's cell."""
    for shortage in result.outlook.shortages if result.outlook else ():
        periods = ", ".join(shortage.periods)
        chance = f" (mean; chance {percent(shortage.chance, 0)})" if shortage.chance < 1 else ""
        late = f"{units(shortage.quantity)} units late{chance}, open in {periods}."
        cause = f", for lack of {shortage.component}" if shortage.component else ""
        yield Text.assemble(
            (printable(f"Shortage of {shortage.product}{cause}: "), "bold red"),
            printable(f"{late} {shortage.message}"),
        )


def _title(result: Result, title: str) -> str:
    """With no outlook, the paper's figures stand in, and are named as such."""
    return title if result.outlook else f"{title}, {paper_label(result).lower()}"
