"""The firm orders as tables. Times, waits, overtime and losses appear only where there are any."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from rich.table import Table

from app.cli.display.tables import make_table
from app.cli.display.text import local_time, percent, units
from models.schema.result import Overtime, ProductionOrder, Supply

_LOT = ("Period", "Machine", "Product")
_TIMINGS = {"before": "", "as_made": ", as they are made", "too_late": ", NOT READY in time"}


def order_tables(orders: Sequence[ProductionOrder]) -> Iterator[Table]:
    yield from _make_now(orders)
    yield from _waits(orders)
    overtime = [
        (order.machine, order.product, local_time(part.starts_at), local_time(part.ends_at))
        for order in orders
        for part in order.overtime
        if _is_notable(part)
    ]
    if overtime:
        yield make_table("Overtime", ("Machine", "Product", "From", "To"), overtime, text_columns=4)
    output = [
        (*_lot(order), order.usable_in or "after the horizon", _quantity(order), units(good))
        for order in orders
        if order.quantity and (good := order.good_quantity) is not None
        if good < order.quantity or order.usable_in != order.period
    ]
    if output:
        headers = (*_LOT, "Usable in", "Started", "Good")
        yield make_table("Orders with a lead time or bad units", headers, output, text_columns=4)


def _is_notable(part: Overtime) -> bool:
    """Rounding to whole units can leave a few seconds, for which nobody stays on."""
    length = datetime.fromisoformat(part.ends_at) - datetime.fromisoformat(part.starts_at)
    return length >= timedelta(minutes=1)


def _make_now(orders: Sequence[ProductionOrder]) -> Iterator[Table]:
    """Two tables, since one with the columns of both would not fit a terminal."""
    by_clock = [
        (order.machine, order.product, _quantity(order), *map(local_time, times), _risk(order))
        for order in orders
        if (times := [time for time in (order.starts_at, order.ends_at) if time])
    ]
    if by_clock:
        headers = ("Machine", "Product", "Units", "Start", "End", "May overrun")
        yield make_table("Make now", headers, by_clock, text_columns=2)
    by_minutes = [
        (
            *_lot(order),
            _quantity(order),
            units(order.overtime_quantity),
            f"{order.start_minute:,.0f} to {order.end_minute:,.0f}",
            _risk(order),
        )
        for order in orders
        if not order.starts_at
    ]
    if by_minutes or not by_clock:
        title = "Make now, with no shifts" if by_clock else "Make now"
        columns = (*_LOT, "Units", "In overtime", "Minutes", "May overrun")
        yield make_table(title, columns, by_minutes, text_columns=3)


def _waits(orders: Sequence[ProductionOrder]) -> Iterator[Table]:
    rows = [
        (*_lot(order), _supply(supply), f"{order.wait_minutes:z,.0f} min")
        if place == 0
        else ("", "", "", _supply(supply), "")
        for order in orders
        for place, supply in enumerate(order.waits_for)
    ]
    if rows:
        headers = (*_LOT, "Waits for", "Stands idle")
        yield make_table("Orders that wait for a component", headers, rows, text_columns=4)


def _supply(supply: Supply) -> str:
    source = ", bought" if supply.machine is None else f" from {supply.machine}"
    return f"{units(supply.quantity)} {supply.component}{source}{_TIMINGS[supply.timing]}"


def _lot(order: ProductionOrder) -> tuple[str, str, str]:
    return order.period, order.machine, order.product


def _quantity(order: ProductionOrder) -> str:
    return f"{order.quantity:,.10g}"


def _risk(order: ProductionOrder) -> str:
    return percent(order.overrun_chance, 0)
