"""Turns an ERP's stock, orders and movements into each product's figures by period."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from app.erp.booking import Slot
from app.erp.connector import Movement, Sale
from app.erp.snapshot import Snapshot
from app.erp.timeline import Timeline
from models.plant.series import series
from models.plant.shares import mean_share
from models.schema import PlanWarning, Product, Request

_DIGITS = 6


def _by_period() -> defaultdict[int, float]:
    return defaultdict(float)


@dataclass
class _Flows:
    """By period. -1 is before the horizon, and its length is after it."""

    ordered: defaultdict[int, float] = field(default_factory=_by_period)
    delivered: defaultdict[int, float] = field(default_factory=_by_period)
    withdrawn: defaultdict[int, float] = field(default_factory=_by_period)
    received: defaultdict[int, float] = field(default_factory=_by_period)


class Balances:
    def __init__(
        self,
        request: Request,
        timeline: Timeline,
        snapshot: Snapshot,
        slots: Mapping[int, Slot],
        sales: Sequence[Sale],
    ) -> None:
        self._request, self._timeline, self._stock = request, timeline, snapshot.stock
        self._dearest_delay = cache(self._delay_cost)
        self._flows: dict[str, _Flows] = defaultdict(_Flows)
        count, products = len(timeline), {product.id: product for product in request.products}
        for order in snapshot.orders:
            self._flows[order.code].ordered[max(timeline.index(order.due), -1)] += order.quantity
        for sale in sales:
            self._flows[sale.code].delivered[timeline.index(sale.day)] += sale.delivered
        for production in snapshot.commitments.productions:
            slot = slots[production.erp_id]
            share = mean_share(request, products[production.code])[min(slot.starts_in, count - 1)]
            received = self._flows[production.code].received
            received[min(slot.usable_in, count)] += production.to_receive * float(share)
        for arrival in snapshot.commitments.arrivals:
            self._flows[arrival.code].received[self._period(arrival)] += arrival.quantity
        for taken in snapshot.commitments.withdrawals:
            own = slots.get(taken.production_id or 0)
            period = own.starts_in if own else self._period(taken)
            self._flows[taken.code].withdrawn[period] += taken.quantity

    def fields(self, product: Product) -> dict[str, Any]:
        flows, periods = self._flows[product.id], range(len(self._timeline))
        # The first period's withdrawals come before all that the plan may start.
        backlog = flows.ordered[-1] + flows.withdrawn[0]
        withdrawn = [flows.withdrawn[t] if t else 0.0 for t in periods]
        firm = [flows.ordered[t] + withdrawn[t] for t in periods]
        receipts = [flows.received[t] for t in periods]
        # What was delivered has used up a part of its period's forecast.
        delivered = [flows.delivered[t] for t in periods]
        fields: dict[str, Any] = {}
        if has_uncertain_forecast(self._request, product):
            # A distribution cannot be shifted. The same units on both sides have that effect.
            firm, receipts = _sum(firm, delivered), _sum(receipts, delivered)
        elif isinstance(product.demand, int | float | list) and any(delivered + withdrawn):
            forecast = series(product.demand, len(periods)).tolist()
            left = [max(units - gone, 0) for units, gone in zip(forecast, delivered, strict=True)]
            fields["demand"] = _rounded(_sum(left, withdrawn))
        if product.backorder_cost is None and (backlog or any(firm)):
            fields["backorder_cost"] = self._dearest_delay(product.id)
        if product.backorder_cost is not None or "backorder_cost" in fields:
            fields["firm_orders"] = _rounded(firm)
        return fields | {
            "initial_inventory": round(max(self._stock.get(product.id, 0), 0), _DIGITS),
            "initial_backorder": round(backlog, _DIGITS),
            "receipts": _rounded(receipts),
        }

    def warnings(self) -> Iterator[PlanWarning]:
        after, last = len(self._timeline), self._timeline.labels[-1]
        for code, flows in sorted(self._flows.items()):
            for name, units, text in (
                ("orders", flows.ordered[after], "Open orders for {} are due after"),
                ("receipts", flows.received[after], "Receipts of {} come after"),
            ):
                if units:
                    what = text.format(f"{units:,.10g} of '{code}'")
                    message = f"{what} {last}, and are left out."
                    yield PlanWarning(code=f"{name}_beyond_horizon", product=code, message=message)

    def _period(self, movement: Movement) -> int:
        return max(self._timeline.index(movement.day), 0) if movement.day else 0

    def _delay_cost(self, code: str) -> float:
        """A component that a confirmed order lacks must cost more than any use in a new one."""
        costs = [
            max(parent.backorder_cost or 0, self._dearest_delay(parent.id)) / units
            for parent in self._request.products
            if (units := parent.components.get(code))
        ]
        return round(len(self._timeline) * max(costs, default=0), _DIGITS)


def has_uncertain_forecast(request: Request, product: Product) -> bool:
    scenarios = request.scenarios
    return (
        product.id in (scenarios.history or {})
        or any(product.id in scenario.demand for scenario in scenarios.explicit or [])
        or not isinstance(product.demand, int | float | list | None)
    )


def _sum(one: Sequence[float], other: Sequence[float]) -> list[float]:
    return [a + b for a, b in zip(one, other, strict=True)]


def _rounded(values: Sequence[float]) -> list[float]:
    return [round(value, _DIGITS) for value in values]
