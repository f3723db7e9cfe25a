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
    fitted = {}
    for lot in sorted(plan.lots, key=lambda lot: lot.order.day):
        order = lot.order
        if step := steps.get(order.code):
            needed = order.quantity - surplus[order.code]
            quantity = round(step * max(math.ceil((needed - _NOISE / 2) / step), 0), _DIGITS)
            surplus[order.code] = quantity - needed
            fitted[lot] = replace(lot, order=replace(order, quantity=quantity))
    return replace(plan, lots=[fitted.get(lot, lot) for lot in plan.lots])
