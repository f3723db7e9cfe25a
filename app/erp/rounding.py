"""Fits a plan's quantities to the units in which an ERP counts."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from app.erp.plan import Plan

_DIGITS = 6
_NOISE = 10.0**-_DIGITS


def in_steps(plan: Plan, steps: Mapping[str, float]) -> Plan:
    """Rounds up each product's running total: nothing is later than planned, and little is over."""
    surplus: dict[str, float] = defaultdict(float)

    def fit(code: str, exact: float) -> float:
        if not (step := steps.get(code)):
            return exact
        needed = exact - surplus[code]
        quantity = round(step * max(math.ceil((needed - _NOISE / 2) / step), 0), _DIGITS)
        surplus[code] = quantity - needed
        return quantity

    fitted = {
        lot: replace(lot.order, quantity=fit(lot.order.code, lot.order.quantity))
        for lot in sorted(plan.lots, key=lambda lot: lot.order.day)
    }
    purchases = []
    for row in sorted(plan.purchases, key=lambda row: row.order_in):
        if quantity := fit(row.product, row.quantity):
            cost = row.cost and round(row.cost * quantity / row.quantity, _DIGITS)
            purchases.append(row.model_copy(update={"quantity": quantity, "cost": cost}))
    lots = [replace(lot, order=fitted[lot]) for lot in plan.lots]
    return replace(plan, lots=lots, purchases=purchases)
