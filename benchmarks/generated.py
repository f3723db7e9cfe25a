"""Plants of any size, from a seed."""

import random
from typing import Any

_WEEK_MINUTES = 7200
_LOAD = 0.75  # mean demand as a share of capacity, before changeovers
_FAMILY_SIZE = 5


def generated_plant(
    products: int, machines: int, periods: int, scenarios: int, seed: int = 1
) -> dict[str, Any]:
    """Each product runs on up to three machines. Changeovers are short within a family."""
    rng = random.Random(seed)
    weights = [rng.lognormvariate(0, 0.7) for _ in range(products)]
    volume = _LOAD * _WEEK_MINUTES * machines / sum(weights)
    items = [_product(rng, k, weight * volume, periods) for k, weight in enumerate(weights)]
    return {
        "name": f"generated {products}x{machines}x{periods}",
        "periods": [f"week {number + 1}" for number in range(periods)],
        "products": items,
        "machines": [_machine(rng, number, machines, items) for number in range(machines)],
        "scenarios": {"count": scenarios, "seed": seed},
    }


def _product(rng: random.Random, number: int, weekly: float, periods: int) -> dict[str, Any]:
    mean = [weekly * rng.uniform(0.7, 1.3) for _ in range(periods)]
    holding = rng.uniform(0.1, 0.5)
    return {
        "id": f"P{number:03}",
        "family": f"F{number // _FAMILY_SIZE}",
        "demand": {"distribution": "gamma", "mean": mean, "std": [0.3 * value for value in mean]},
        "holding_cost": holding,
        "backorder_cost": 10 * holding,
        "initial_inventory": weekly * rng.uniform(0, 2.5),
    }


def _machine(
    rng: random.Random, number: int, machines: int, items: list[dict[str, Any]]
) -> dict[str, Any]:
    made = [item for k, item in enumerate(items) if (k // _FAMILY_SIZE - number) % machines < 3]
    families = sorted({item["family"] for item in made})
    return {
        "id": f"M{number}",
        "capacity_minutes": _WEEK_MINUTES,
        "minutes_per_unit": {item["id"]: rng.uniform(0.85, 1.15) for item in made},
        "min_lot": {item["id"]: 100 for item in made},
        "family_changeover_minutes": {
            a: {b: rng.uniform(20, 60) if a == b else rng.uniform(120, 300) for b in families}
            for a in families
        },
        "changeover_cost_per_hour": 200,
        "time_factor": {"distribution": "triangular", "low": 0.8, "mode": 1, "high": 1.2},
    }
