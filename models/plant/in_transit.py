"""What a plan has started by some period, and is still on its way then."""

from collections import defaultdict
from collections.abc import Iterator

from models.plant.shares import mean_share
from models.schema import Request, Result


def in_transit(request: Request, result: Result, passed: int) -> dict[str, dict[int, float]]:
    """Good units by product, and by the period of their arrival: 0 is the first not passed."""
    lead_time = {product.id: product.lead_time for product in request.products}
    arriving: dict[str, dict[int, float]] = {}
    if passed and any(lead_time.values()):
        for product, period, units in _good_units(request, result, passed):
            if units > 0 and (arrival := period + lead_time[product] - passed) >= 0:
                arriving.setdefault(product, defaultdict(float))[arrival] += units
    return arriving


def _good_units(request: Request, result: Result, passed: int) -> Iterator[tuple[str, int, float]]:
    number = {label: t for t, label in enumerate(request.periods[:passed])}
    orders = result.outlook.orders if result.outlook else result.production_orders
    for order in orders:
        if order.period in number:
            good = order.quantity if order.good_quantity is None else order.good_quantity
            yield order.product, number[order.period], good
    good_share = {p.id: mean_share(request, p).tolist() for p in request.products}
    for bought in result.purchase_orders:
        if (t := number.get(bought.order_in)) is not None:
            yield bought.product, t, bought.quantity * good_share[bought.product][t]
    covered = request.periods[: None if result.outlook else request.options.commit_periods]
    if without_orders := number.keys() - set(covered):
        for row in result.stock:
            if row.period in without_orders:
                t = number[row.period]
                yield row.product, t, row.production.mean * good_share[row.product][t]
