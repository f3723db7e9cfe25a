"""Plants with components, from a seed."""

import random
from itertools import pairwise
from typing import Any

from benchmarks.generated import generated_plant

_LEVEL_SHARES = (0.5, 0.3, 0.2)  # of the products and of the machines, finished ones first
_BOUGHT_SHARE = 0.5  # of the last level
_LOAD = 0.7

Plant = dict[str, Any]


def three_levels(
    products: int, machines: int, periods: int, scenarios: int, seed: int = 1
) -> Plant:
    """Each level has machines of its own, and each product takes two of the next level's."""
    rng, levels = random.Random(seed), []
    for number, share in enumerate(_LEVEL_SHARES):
        count, lines = round(share * products), max(round(share * machines), 1)
        bought = round(_BOUGHT_SHARE * count) * (number == len(_LEVEL_SHARES) - 1)
        level = generated_plant(count - bought, lines, periods, scenarios, seed + number, routes=2)
        level["products"] += [
            {"id": f"B{k:03}", "purchased": True, "lead_time": 2, "regular_cost": 0.05}
            for k in range(bought)
        ]
        levels.append(_renamed(level, f"L{number}-"))
    weekly = {p["id"]: sum(p["demand"]["mean"]) / periods for p in levels[0]["products"]}
    for depth, (parents, level) in enumerate(pairwise(levels), 1):
        names = [item["id"] for item in level["products"]]
        weekly |= dict.fromkeys(names, 0.0)
        for k, parent in enumerate(parents["products"]):
            parent["components"] = {names[k % len(names)]: 1, rng.choice(names): rng.choice([1, 2])}
            for name, units in parent["components"].items():
                weekly[name] += units * weekly[parent["id"]]
        _as_components(level, weekly, 0.08 / depth**2)
    joined = {key: [x for level in levels for x in level[key]] for key in ("products", "machines")}
    return levels[0] | joined | {"name": f"three levels {products}x{machines}x{periods}"}


def _renamed(plant: Plant, prefix: str) -> Plant:
    for item in (*plant["products"], *plant["machines"]):
        item["id"] = prefix + item["id"]
        for field in item.keys() & {"minutes_per_unit", "min_lot"}:
            item[field] = {prefix + name: value for name, value in item[field].items()}
    return plant


def _as_components(level: Plant, weekly: dict[str, float], holding: float) -> None:
    """With no demand of their own, and machines that are quick enough for what parents take."""
    for item in level["products"]:
        for field in ("demand", "backorder_cost"):
            item.pop(field, None)
        stock = weekly[item["id"]] * (1 + item.get("lead_time", 0))
        item |= {"holding_cost": holding, "initial_inventory": round(stock)}
    work = sum(weekly[item["id"]] for item in level["products"] if not item.get("purchased"))
    pace = _LOAD * sum(machine["capacity_minutes"] for machine in level["machines"]) / work
    for machine in level["machines"]:
        machine["minutes_per_unit"] = {p: m * pace for p, m in machine["minutes_per_unit"].items()}


def with_spread(plant: Plant, share: float, scenarios: int) -> Plant:
    """Each certain demand becomes a gamma distribution with this share of it as its spread."""

    def drawn(mean: list[float]) -> dict[str, Any]:
        return {"distribution": "gamma", "mean": mean, "std": [share * value for value in mean]}

    products = [
        p | {"demand": drawn(p["demand"])} if "demand" in p else p for p in plant["products"]
    ]
    return plant | {"products": products, "scenarios": {"count": scenarios}}


def at_mean_values(plant: Plant) -> Plant:
    for item in plant["products"]:
        if "demand" in item:
            item["demand"] = item["demand"]["mean"]
    for machine in plant["machines"]:
        del machine["time_factor"]
    return plant
