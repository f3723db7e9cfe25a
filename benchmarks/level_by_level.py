"""The baseline for components: plan the finished products, then what their orders take."""

from collections import defaultdict
from typing import Any

import lotwise
from models.plant.build import build_plant
from models.schema import Result, parse_request

_MUST_BE_THERE = 1e4  # the backorder cost of a component


def level_by_level(case: dict[str, Any], seconds: float) -> Result:
    """Each level has machines of its own, and gets an equal share of the time.

    The joined schedule is given its best lots, for all levels together, which flatters it.
    """
    plant, schedule = build_plant(parse_request(case)), {}
    level_of = dict(zip(plant.products, plant.arrays.level.tolist(), strict=True))
    by_level = defaultdict(list)
    for machine in case["machines"]:
        (level,) = {level_of[name] for name in machine["minutes_per_unit"]}
        by_level[level].append(machine)
    bills = {product["id"]: product.get("components", {}) for product in case["products"]}
    taken: dict[str, list[float]] = defaultdict(lambda: [0.0] * plant.period_count)
    for level, machines in sorted(by_level.items()):
        made = {name for machine in machines for name in machine["minutes_per_unit"]}
        products = [p | {"components": {}} for p in case["products"] if p["id"] in made]
        if level:
            late = {"backorder_cost": _MUST_BE_THERE}
            products = [p | late | {"demand": taken[p["id"]]} for p in products]
        options = {"time_limit_seconds": seconds / len(by_level)}
        own = case | {"products": products, "machines": machines, "options": options}
        result = lotwise.solve(own, threads=1)
        assert result.outlook
        schedule |= result.schedule
        for order in result.outlook.orders:
            for name, units in bills[order.product].items():
                taken[name][plant.periods.index(order.period)] += units * order.quantity
    return lotwise.evaluate(case, schedule)
