"""Plants of any size, from a seed."""

import random
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

_WEEK_MINUTES = 7200
_LOAD = 0.75  # mean demand as a share of capacity, before changeovers
_FAMILY_SIZE = 5
_DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SHOP_FLOOR = ("calendars", "lead time", "good share", "shelf life", "breakdowns", "clean starts")


def generated_plant(
    products: int, machines: int, periods: int, scenarios: int, seed: int = 1, routes: int = 3
) -> dict[str, Any]:
    """Each product runs on up to `routes` machines. Changeovers are short within a family."""
    rng = random.Random(seed)
    weights = [rng.lognormvariate(0, 0.7) for _ in range(products)]
    volume = _LOAD * _WEEK_MINUTES * machines / sum(weights)
    items = [_product(rng, k, weight * volume, periods) for k, weight in enumerate(weights)]
    return {
        "name": f"generated {products}x{machines}x{periods}",
        "periods": [f"week {number + 1}" for number in range(periods)],
        "products": items,
        "machines": [_machine(rng, number, machines, items, routes) for number in range(machines)],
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
    rng: random.Random, number: int, machines: int, items: list[dict[str, Any]], routes: int
) -> dict[str, Any]:
    made = [p for k, p in enumerate(items) if (k // _FAMILY_SIZE - number) % machines < routes]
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


def varied(plant: dict[str, Any], *variations: str) -> dict[str, Any]:
    """A generated plant, changed in place. See `_vary_product` and `_vary_machine` for the rest of
    the variations."""
    weekly = [sum(item["demand"]["mean"]) / len(plant["periods"]) for item in plant["products"]]
    for item, own in zip(plant["products"], weekly, strict=True):
        _vary_product(item, own, variations)
    for machine in plant["machines"]:
        _vary_machine(machine, variations)
    if "warehouse" in variations:
        plant["warehouse_capacity"] = 3 * sum(weekly) + 150 * len(weekly)
    if "shop floor" in variations:
        with_shop_floor(plant, *SHOP_FLOOR[1:])  # calendars have a lower limit
    if "lead times" in variations:
        with_shop_floor(plant, "lead time", "good share", "clean starts")
    if "continue" in variations:
        plant["options"] = {"horizon_end": "continue"}
    return plant


def with_shop_floor(plant: dict[str, Any], *rules: str) -> dict[str, Any]:
    """A weekly plant, changed in place to use these of `SHOP_FLOOR`, or all."""
    rules, count = rules or SHOP_FLOOR, len(plant["periods"])
    for k, item in enumerate(plant["products"]):
        mean = item["demand"]["mean"] if isinstance(item["demand"], dict) else item["demand"]
        if "lead time" in rules:
            item |= {"lead_time": k % 3, "receipts": [mean[t] * (t < k % 3) for t in range(count)]}
        if "good share" in rules:
            drawn = {"distribution": "triangular", "low": 0.85, "mode": 0.97, "high": 1}
            item["good_share"] = drawn if k % 2 else 0.96
        if "shelf life" in rules:
            item |= {"shelf_life_periods": 3 + k % 3, "scrap_cost": 2 * item["holding_cost"]}
    for k, machine in enumerate(plant["machines"]):
        if "breakdowns" in rules:
            moments = {"mean": 0.04, "std": 0.1, "zero_share": 0.7}
            machine["downtime_share"] = {"distribution": "zero_inflated_gamma", **moments}
        if "clean starts" in rules and k % 2 == 0:
            each = dict.fromkeys(machine["minutes_per_unit"], 60)
            machine |= {"keeps_setup": False, "start_minutes": each, "start_cost": each}
    if "calendars" in rules:
        _add_calendars(plant)
    return plant


def _add_calendars(plant: dict[str, Any]) -> None:
    """Three shifts, on as many days as keep each machine's minutes."""
    mondays = (date(2027, 1, 4) + timedelta(weeks=k) for k in range(len(plant["periods"])))
    plant |= {"periods": [f"{day:%G-W%V}" for day in mondays], "time_zone": "Europe/Berlin"}
    for machine in plant["machines"]:
        minutes = machine.pop("capacity_minutes")
        days = _DAYS[: round((max(minutes) if isinstance(minutes, list) else minutes) / 1440)]
        times = pairwise(("06:00", "14:00", "22:00", "06:00"))
        shifts = [{"days": days, "start": start, "end": end} for start, end in times]
        machine["calendar"] = {"shifts": shifts, "holidays": "DE"}


def _vary_product(item: dict[str, Any], weekly: float, variations: tuple[str, ...]) -> None:
    if "certain" in variations:
        item["demand"] = item["demand"]["mean"]
    if "batches" in variations:
        item["lot_multiple"] = max(round(weekly / 2), 1)
    if "safety stock" in variations:
        item |= {"safety_stock": weekly / 2, "safety_stock_cost": 2 * item["holding_cost"]}
    if "targets" in variations:
        item["fill_rate_target"] = 0.9


def _vary_machine(machine: dict[str, Any], variations: tuple[str, ...]) -> None:
    """Unless it is tight, a line has time to make each of its products every few periods."""
    if "certain" in variations:
        del machine["time_factor"]
    if "tight" not in variations:
        share = min(1, 10 / len(machine["minutes_per_unit"]))
        for row in machine["family_changeover_minutes"].values():
            row.update({family: share * minutes for family, minutes in row.items()})
        machine["min_lot"] = dict.fromkeys(machine["min_lot"], 100 * share)


def tank_plant(products: int, periods: int, seed: int, machines: int = 1) -> dict[str, Any]:
    """Certain demand, made in tanks that last about two weeks. Some plants have further rules."""
    rng = random.Random(seed)
    items = [_tank_product(rng, f"P{number}", periods) for number in range(products)]
    load = rng.uniform(0.55, 0.8) * 2400 * machines / products
    minutes = {p["id"]: load * periods / max(sum(p["demand"]), p["lot_multiple"]) for p in items}
    plant: dict[str, Any] = {
        "name": f"tanks {products}x{machines}x{periods}, seed {seed}",
        "periods": [f"week {number + 1}" for number in range(periods)],
        "products": items,
        "machines": [_tank_line(rng, f"M{number}", items, minutes) for number in range(machines)],
    }
    if rng.random() < 0.3:
        opening = sum(item["initial_inventory"] for item in items)
        plant["warehouse_capacity"] = max(opening, 0.6 * sum(p["lot_multiple"] for p in items))
    return plant


def _tank_product(rng: random.Random, name: str, periods: int) -> dict[str, Any]:
    tank = rng.choice([25, 200, 500, 1000])
    weekly = max(tank, 200) * rng.uniform(0.25, 0.9)
    demand = [round(weekly * rng.uniform(0, 2), -1) for _ in range(periods)]
    item = {
        "id": name,
        "demand": demand,
        "lot_multiple": tank,
        "initial_inventory": demand[0],
        "holding_cost": rng.choice([0.05, 0.1, 0.3]),
        "backorder_cost": rng.choice([2, 10]),
        "overtime_cost": 0.5,
    }
    safety = {"safety_stock": round(weekly / 4), "safety_stock_cost": 1}
    return item | safety if rng.random() < 0.25 else item


def _tank_line(
    rng: random.Random, name: str, items: list[dict[str, Any]], minutes: dict[str, float]
) -> dict[str, Any]:
    line = {
        "id": name,
        "capacity_minutes": 2400,
        "initial_setup": rng.choice(list(minutes)),
        "minutes_per_unit": {p: round(m * rng.uniform(0.9, 1.1), 3) for p, m in minutes.items()},
        "changeover_minutes": {
            a: {b: rng.randint(20, 120) for b in minutes if b != a} for a in minutes
        },
        "changeover_cost_per_hour": 60,
    }
    rules = {
        "overtime_minutes": 300,
        "min_utilization": 0.3,
        "min_lot": {
            item["id"]: round(item["lot_multiple"] * rng.uniform(0.5, 1.5)) for item in items
        },
    }
    return line | {rule: value for rule, value in rules.items() if rng.random() < 0.25}


def two_product_plant(seed: int) -> dict[str, Any]:
    """Small whole-unit demand on one line, with changeovers that cost a few periods' stock."""
    rng = random.Random(seed)
    spread, late = rng.choice([0.3, 0.5, 0.7]), rng.choice([5, 10, 20])
    minutes, cost, products = rng.randint(1, 3), rng.choice([10, 20, 50]), []
    for name in "AB":
        level = rng.uniform(6, 12)
        mean = [round(level * rng.uniform(0.6, 1.4), 1) for _ in range(8)]
        std = [round(max(spread * value, 1.05 * value**0.5), 2) for value in mean]
        demand = {"distribution": "negative_binomial", "mean": mean, "std": std}
        costs = {"holding_cost": 1, "backorder_cost": late}
        products.append(
            {"id": name, "demand": demand, "initial_inventory": round(1.5 * mean[0]), **costs}
        )
    demanded = sum(sum(product["demand"]["mean"]) for product in products) / 8
    line = {
        "id": "line",
        "capacity_minutes": round(demanded * rng.uniform(1.25, 1.75)),
        "initial_setup": "A",
        "minutes_per_unit": {"A": 1, "B": 1},
        "changeover_minutes": {"A": {"B": minutes}, "B": {"A": minutes}},
        "changeover_cost": {"A": {"B": cost}, "B": {"A": cost}},
    }
    periods = [f"T{number + 1}" for number in range(8)]
    return {
        "name": f"generated {seed}",
        "periods": periods,
        "products": products,
        "machines": [line],
    }
