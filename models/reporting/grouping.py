"""One warning in place of many that differ only by product."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from models.history.notes import some_of
from models.schema import PlanWarning

_MOST_APART = 3

# What holds for every product with that code. `{}` is their count and first names.
_MESSAGES = {
    "demand_dropped_at_horizon": "For {}, leaving demand open towards the end of the horizon costs "
    "less than making it, so the plan drops it. Raise backorder_cost or final_backorder_cost if it "
    "must be served.",
    "final_stock_earns_money": "For {}, final_inventory_value exceeds the cost of making and "
    "holding a unit, so the plan fills spare capacity with them.",
    "demand_unused": "The demand of {} is not used: scenarios.history replaces it.",
    "order_below_min_lot": "Some orders for {} are below their min_lot: rounded up to whole units "
    "or a lot_multiple, it is more than the machine can make.",
    "fill_rate_target_missed": "In simulation, {} stay below their fill_rate_target. A simulation "
    "of this plan gives each fill rate, and says why.",
    "changeover_without_order": "The schedule changes over to {} in periods in which their order "
    "is empty. The orders show where.",
}


def grouped(warnings: Iterable[PlanWarning], periods: Sequence[str]) -> list[PlanWarning]:
    """A code that names more than three products is given once, where it first stood. `periods`
    are the horizon's, for their order."""
    warnings = list(warnings)
    by_code = defaultdict(list)
    for warning in warnings:
        if warning.product is not None:
            by_code[warning.code].append(warning)
    merged = {
        code: _merged(alike, periods)
        for code, alike in by_code.items()
        if len({warning.product for warning in alike}) > _MOST_APART
    }
    kept = []
    for warning in warnings:
        if warning.product is None or warning.code not in merged:
            kept.append(warning)
        elif warning.code in by_code:
            kept.append(merged[warning.code])
            del by_code[warning.code]
    return kept


def _merged(alike: list[PlanWarning], periods: Sequence[str]) -> PlanWarning:
    first, machines = alike[0], {warning.machine for warning in alike}
    products = list(dict.fromkeys(warning.product or "" for warning in alike))
    concerned = {period for warning in alike for period in warning.periods}
    names = f"{len(products):,} products ({some_of(products, _MOST_APART)})"
    by_example = f"This concerns {names}. For example: {first.message}"
    return PlanWarning(
        code=first.code,
        message=_MESSAGES[first.code].format(names) if first.code in _MESSAGES else by_example,
        machine=first.machine if len(machines) == 1 else None,
        products=products,
        periods=[period for period in periods if period in concerned],
    )
