"""The firm orders as tables. Times, overtime and losses appear only where the plant has them."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from rich.table import Table

from app.cli.display.tables import make_table
from app.cli.display.text import local_time, percent, units
from models.schema.result import Overtime, ProductionOrder

_LOT = ("Period", "Machine", "Product")


def order_tables(orders: Sequence[ProductionOrder]) -> Iterator[Table]:
    yield _make_now(orders)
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


def _make_now(orders: Sequence[ProductionOrder]) -> Table:
    has_times = any(order.starts_at for order in orders)
    rows = [
        (
            *_lot(order),
            _quantity(order),
            units(order.overtime_quantity),
            *(_times(order) if has_times else [_minutes(order)]),
            percent(order.overrun_chance, 0),
        )
        for order in orders
    ]
    when = ("Start", "End") if has_times else ("Minutes",)
    headers = (*_LOT, "Units", "In overtime", *when, "May overrun")
    return make_table("Make now", headers, rows, text_columns=3)


def _lot(order: ProductionOrder) -> tuple[str, str, str]:
    return order.period, order.machine, order.product


def _quantity(order: ProductionOrder) -> str:
    return f"{order.quantity:,.10g}"


def _minutes(order: ProductionOrder) -> str:
    return f"{order.start_minute:,.0f} to {order.end_minute:,.0f}"


def _times(order: ProductionOrder) -> tuple[str, str]:
    if order.starts_at and order.ends_at:
        return local_time(order.starts_at), local_time(order.ends_at)
    return f"minute {order.start_minute:,.0f}", f"minute {order.end_minute:,.0f}"
