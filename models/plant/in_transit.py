"""What a plan has started by some period, and is still on its way then."""

from collections import defaultdict
from collections.abc import Iterator

from models.plant.quantiles import true_mean
from models.plant.series import series
from models.schema import Product, Request, Result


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
    if without_orders := number.keys() - {order.period for order in orders}:
        good_share = {p.id: _mean_good_share(p, len(request.periods)) for p in request.products}
        for row in result.stock:
            if row.period in without_orders:
                t = number[row.period]
                yield row.product, t, row.production.mean * good_share[row.product][t]


def _mean_good_share(product: Product, period_count: int) -> list[float]:
    share = product.good_share
    if isinstance(share, int | float | list):
        return list(series(share, period_count))
    return list(true_mean(share, period_count).clip(max=1))
