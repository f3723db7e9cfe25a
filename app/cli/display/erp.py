"""A push to an ERP, for a person at a terminal."""

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text

from app.cli.display.tables import make_table, print_all
from app.cli.display.text import printable
from app.erp.connector import ErpOrder, PlannedOrder
from app.erp.plan import Purchase
from app.erp.push import Outcome
from models.schema.result import Shortage


def print_push(
    outcomes: Sequence[Outcome],
    applied: bool,
    purchases: Sequence[Purchase],
    shortages: Sequence[Shortage],
) -> None:
    table = make_table(
        "Production orders",
        ("Action", "Status", "Reference", "Product", "In the ERP", "Planned"),
        (
            (
                f"{outcome.change.action}: {outcome.change.reason}",
                outcome.status,
                outcome.change.subject.reference,
                outcome.change.subject.code,
                _amount(outcome.change.existing),
                _amount(outcome.change.planned),
            )
            for outcome in outcomes
        ),
        text_columns=4,
    )
    lines = [f"{o.change.subject.reference}: {o.note}" for o in outcomes if o.note]
    lines += [f"Shortage: {shortage.message}" for shortage in shortages]
    statuses = [outcome.status for outcome in outcomes]
    if applied:
        lines.append(f"Changes made: {statuses.count('done'):,}.")
    elif "pending" in statuses:
        lines.append("Nothing was written. Add --apply to make these changes.")
    else:
        lines.append("There is nothing to change.")
    tables = [table, _purchases(purchases)] if purchases else [table]
    print_all([*tables, Text("\n".join(map(printable, lines)))], [])


def _purchases(purchases: Sequence[Purchase]) -> Table:
    return make_table(
        "Purchase proposals, which are not sent to the ERP",
        ("Product", "Order", "Needed", "Quantity"),
        (
            (
                purchase.product,
                str(purchase.order_date or purchase.order_in)
                + (" (not firm)" * (not purchase.firm)),
                str(purchase.needed_date or purchase.needed_in),
                f"{purchase.quantity:,.10g}",
            )
            for purchase in purchases
        ),
        text_columns=3,
    )


def _amount(order: PlannedOrder | ErpOrder | None) -> str:
    if order is None:
        return ""
    return f"{order.quantity:,.10g}" + (f" on {order.day}" if order.day else "")
