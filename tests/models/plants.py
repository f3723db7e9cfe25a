"""Requests for tests: hand-made ones, reference cases, and seeded random ones."""

import json
import random
from pathlib import Path

ROOT = Path(__file__).parents[2]
COSTS = (
    "holding_cost",
    "backorder_cost",
    "regular_cost",
    "overtime_cost",
    "safety_stock_cost",
    "final_backorder_cost",
    "final_inventory_value",
)
SHAPES = [
    {"products": 2, "periods": 4},
    {"products": 3, "periods": 2, "cost_scale": 1e-3},
    {"products": 2, "periods": 3, "cost_scale": 1e6},
    {"products": 3, "periods": 2, "extras": True},
    {"products": 2, "periods": 4, "extras": True},
    {"products": 2, "periods": 2, "machines": 2, "extras": True},
    {"products": 2, "periods": 3, "shop_floor": True},
    {"products": 2, "periods": 3, "extras": True, "shop_floor": True},
    {"products": 1, "periods": 3, "machines": 2, "extras": True, "shop_floor": True},
]


BILL_SHAPES = [
    {"products": 2, "periods": 3, "bills": True},
    {"products": 3, "periods": 2, "bills": True},
    {"products": 2, "periods": 2, "machines": 2, "bills": True},
    {"products": 2, "periods": 3, "extras": True, "bills": True},
    {"products": 3, "periods": 2, "extras": True, "bills": True},
    {"products": 2, "periods": 3, "shop_floor": True, "bills": True},
    {"products": 2, "periods": 3, "extras": True, "shop_floor": True, "bills": True},
    {"products": 1, "periods": 4, "extras": True, "shop_floor": True, "bills": True},
]


def case(name, **options):
    folder = "examples" if name == "brake" else "tests/cases"
    return json.loads((ROOT / folder / f"{name}.json").read_text()) | {"options": options}


def product(name, demand, **fields):
    return {"id": name, "demand": demand, "holding_cost": 1, "backorder_cost": 100} | fields


def machine(products, capacity=100, name="line", **fields):
    """Makes each of the one-letter products at a minute a unit, and starts on the first."""
    return {
        "id": name,
        "capacity_minutes": capacity,
        "minutes_per_unit": dict.fromkeys(products, 1),
        "initial_setup": products[0],
    } | fields


def plant(periods, products, *machines, **fields):
    labels = [f"T{number + 1}" for number in range(periods)]
    return {"periods": labels, "products": products, "machines": list(machines)} | fields


def with_options(request, **options):
    return request | {"options": request.get("options", {}) | options}


def random_plant(
    seed,
    products=2,
    periods=3,
    scenarios=2,
    machines=1,
    extras=False,
    cost_scale=1,
    shop_floor=False,
    bills=False,
):
    """The paper's rules at random. The last three arguments add the others, which may conflict."""
    rng = random.Random(seed)
    names = list("ABCDEFGHIJKL"[:products])
    request = plant(periods, [_product(rng, name, periods, extras) for name in names])
    for number in range(machines):
        made = names if number == 0 else rng.sample(names, rng.randint(1, min(2, products)))
        request["machines"].append(_machine(rng, f"M{number}", made, periods, extras))
    if extras and rng.random() < 0.4:
        request["warehouse_capacity"] = rng.uniform(30, 90)
    weights = [rng.uniform(0.2, 1) for _ in range(scenarios)]
    explicit = [_scenario(rng, request, weight / sum(weights)) for weight in weights]
    _scale_costs(request, cost_scale)
    options = {"relative_gap": 0}
    if extras and rng.random() < 0.4:
        options["horizon_end"] = "continue"
    if bills:
        _add_bills(rng, request, explicit, extras)
    if shop_floor:
        _add_shop_floor(rng, request, explicit)
    return request | {"scenarios": {"explicit": explicit}, "options": options}


def _add_bills(rng, request, scenarios, extras):
    """A product takes some of those after it. The last may be bought."""
    products, periods = request["products"], request["periods"]
    made = list(products)
    if len(products) == 1 or rng.random() < 0.6:
        bought = _product(rng, "Z", len(periods), extras) | {"purchased": True}
        products.append(bought | {"lead_time": rng.choice([0, 0, 1]), "final_inventory_value": 0})
        for scenario in scenarios:
            scenario["demand"]["Z"] = [rng.uniform(0, 20) for _ in periods]
    for place, item in enumerate(made):
        parts = [p for p in products[place + 1 :] if rng.random() < 0.6 or p is products[1]]
        item["components"] = {p["id"]: rng.choice([1, 1, 2, rng.uniform(0.1, 2)]) for p in parts}
    for item in products[1:]:
        if any(item["id"] in p["components"] for p in made) and rng.random() < 0.55:
            for field in ("backorder_cost", "initial_backorder", "final_inventory_value"):
                item.pop(field, None)
            for scenario in scenarios:
                del scenario["demand"][item["id"]]
    products[0]["backorder_cost"] *= 3
    rng.shuffle(products)


def _add_shop_floor(rng, request, scenarios):
    def by_period(*choices):
        return [rng.choice(choices) * rng.uniform(0.9, 1) for _ in request["periods"]]

    for item in request["products"]:
        optional = [
            {"receipts": by_period(0, 0, 15, 50)},
            {"lead_time": rng.choice([1, 1, 2])},
            {"good_share": rng.uniform(0.5, 1)},
            {"shelf_life_periods": rng.choice([0, 1, 1, 2]), "scrap_cost": rng.choice([0, 1, 5])},
        ]
        _with_some(rng, item, optional, 0.45)
        for scenario in scenarios if rng.random() < 0.3 else []:
            scenario.setdefault("good_share", {})[item["id"]] = by_period(0, 0.6, 1, 1, 1)
    for line in request["machines"]:
        if rng.random() < 0.45:
            starts = {n: rng.uniform(0, 40) for n in line["minutes_per_unit"]}
            costs = {n: rng.uniform(0, 80) for n in line["minutes_per_unit"]}
            line |= {"keeps_setup": False, "start_minutes": starts, "start_cost": costs}
        for scenario in scenarios if rng.random() < 0.4 else []:
            lost = [1 - left for left in by_period(0, 0.3, 0.8, 1, 1)]
            scenario.setdefault("downtime_share", {})[line["id"]] = lost


def random_batch_plant(seed, **shape):
    """With one scenario unless told otherwise. Its first product is made in multiples."""
    request, rng = random_plant(seed, **{"scenarios": 1} | shape), random.Random(seed)
    for number, item in enumerate(request["products"]):
        item["lot_multiple"] = rng.choice([2.5, 10, 25, 40] + [0, 1] * bool(number))
    return request


def _product(rng, name, periods, extras):
    regular = rng.choice([0, rng.uniform(1, 10)])
    fields = {
        "id": name,
        "regular_cost": regular,
        "overtime_cost": regular * rng.choice([0.7, 1.5, 2]) + rng.choice([0, 1]),
        "holding_cost": rng.choice([0, 1, 1]) * rng.uniform(0.1, 3),
        "backorder_cost": rng.uniform(1, 25),
        "initial_inventory": rng.choice([0, rng.uniform(0, 40)]),
        "initial_backorder": rng.choice([0, 0, rng.uniform(0, 20)]),
    }
    optional = [
        {"safety_stock": rng.uniform(0, 20), "safety_stock_cost": rng.uniform(0, 30)},
        {"final_backorder_cost": 20, "final_inventory_value": rng.uniform(0, 8)},
        {"blocked_periods": [f"T{rng.randint(1, periods)}"]},
    ]
    return _with_some(rng, fields, optional if extras else [])


def _machine(rng, name, made, periods, extras):
    def table(largest, forbidden):
        return {
            a: {b: None if rng.random() < forbidden else rng.uniform(0, largest) for b in made}
            for a in made
        }

    fields = {
        "id": name,
        "capacity_minutes": [(rng.random() > 0.12) * rng.uniform(50, 200) for _ in range(periods)],
        "downtime_share": rng.choice([0, 0.2]),
        "minutes_per_unit": {item: rng.uniform(1, 3) for item in made},
        "initial_setup": rng.choice([None, *made]),
        "changeover_minutes": table(40, 0.08),
        "changeover_cost": table(80, 0.04),
        "changeover_cost_per_hour": rng.choice([0, 30]),
        "max_overtime_ratio": rng.choice([0, 0.2, 0.5]),
        "min_utilization": rng.choice([0, 0, 0.6, 0.95]),
    }
    pinned = {f"T{periods}": rng.sample(made, rng.randint(1, min(2, len(made))))}
    optional = [
        {"unit_cost": {item: rng.uniform(0, 3) for item in made}},
        {"min_lot": {item: rng.uniform(0, 30) for item in made}},
        {"min_lot": {made[0]: 25}},
        {"max_lots_per_period": 2},
        {"overtime_minutes": rng.uniform(0, 40)},
        {"pinned_sequences": pinned},
    ]
    fields = _with_some(rng, fields, optional if extras else [])
    if extras and rng.random() < 0.4:
        least = fields.get("min_lot", {})
        most = {item: least.get(item, 0) + rng.choice([0, 10, 20, 30]) for item in made}
        fields["max_lot"] = dict(rng.sample(sorted(most.items()), rng.randint(1, len(made))))
    return fields


def _with_some(rng, fields, optional, chance=0.3):
    for more in optional:
        if rng.random() < chance:
            fields |= more
    return fields


def _scenario(rng, request, probability):
    periods = request["periods"]
    return {
        "probability": probability,
        "demand": {
            item["id"]: [(rng.random() > 0.2) * rng.uniform(0, 45) for _ in periods]
            for item in request["products"]
        },
        "time_factor": {
            line["id"]: {
                n: [rng.uniform(0.8, 1.2) for _ in periods] for n in line["minutes_per_unit"]
            }
            for line in request["machines"]
        },
    }


def _scale_costs(request, scale):
    for item in request["products"]:
        item.update({name: item[name] * scale for name in COSTS if name in item})
    for line in request["machines"]:
        line["changeover_cost_per_hour"] *= scale
        for row in (*line["changeover_cost"].values(), line.get("unit_cost", {})):
            row.update({name: cost * scale for name, cost in row.items() if cost is not None})
