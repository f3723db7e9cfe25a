"""What to buy, and when."""

from collections.abc import Iterator

from rich.table import Table

from app.cli.display.tables import make_table
from app.cli.display.text import money
from models.schema.result import Result


def purchase_tables(result: Result) -> Iterator[Table]:
    if not result.purchase_orders:
        return
    orders = sorted(result.purchase_orders, key=lambda order: result.periods.index(order.order_in))
    rows = [
        (
            order.product,
            str(order.order_date or order.order_in),
            str(order.needed_date or order.needed_in),
            "firm" if order.firm else "forecast",
            f"{order.quantity:,.10g}",
            money(order.cost),
        )
        for order in orders
    ]
    when = ("Order on", "Needed on") if orders[0].order_date else ("Order in", "Needed in")
    headers = ("Product", *when, "Order is", "Units", result.currency or "Cost")
    yield make_table("What to buy", headers, rows, text_columns=4)
