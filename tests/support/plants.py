"""Requests whose outcome does not depend on the machine's speed."""

import random

from tests.support.waiting import UNREACHED_SECONDS


def unhurried(request: dict) -> dict:
    """The same request, to be solved until it is proven or canceled."""
    options = {**request.get("options", {}), "time_limit_seconds": UNREACHED_SECONDS}
    return {**request, "options": options}


def slow_plant() -> dict:
    """A plant too large to prove optimal within any test's patience. It runs until canceled."""
    draw = random.Random(1)
    products = [f"P{number}" for number in range(20)]
    return {
        "periods": [f"week {number}" for number in range(12)],
        "products": [
            {
                "id": product,
                "holding_cost": draw.randint(1, 9),
                "backorder_cost": 200,
                "demand": [draw.randint(0, 60) for _ in range(12)],
            }
            for product in products
        ],
        "machines": [
            {
                "id": "line",
                "initial_setup": "P0",
                "capacity_minutes": 800,
                "minutes_per_unit": dict.fromkeys(products, 1),
                "changeover_minutes": {
                    before: {after: draw.randint(5, 40) for after in products if after != before}
                    for before in products
                },
                "changeover_cost_per_hour": 600,
            }
        ],
        "options": {"time_limit_seconds": UNREACHED_SECONDS, "relative_gap": 1e-9},
    }
