"""Shortages of plans that are given by hand, or are the best of a small random plant."""

import copy
import random
import re

import numpy as np

import lotwise
from models.planning import pricer_for
from models.plant.reading import read_schedule
from models.plant.scenarios import mean_scenario
from models.pricing.audit import stock_levels
from models.reporting.shortages import shortages
from models.schema import parse_request
from tests.models.plants import machine, plant, product, with_options


def explain(request, schedule, orders=(), demand=None, made=None):
    """`schedule` is as `AB|B / C|C`, and `orders` has a series for each route in turn. `demand`
    and `made` are by path, where those differ from the forecast."""
    parsed = parse_request(request)
    built = pricer_for(parsed, 1).plant
    if isinstance(schedule, str):
        lines = [list(map(list, line.split("|"))) for line in schedule.split(" / ")]
        schedule = dict(zip(built.machines, lines, strict=True))
    mean, ordered = mean_scenario(parsed, built), np.zeros((built.route_count, built.period_count))
    for route, series in enumerate(orders):
        ordered[route] = series
    made = ordered[None] if made is None else np.array(made, dtype=float)
    demand = mean.demand.repeat(len(made), 0) if demand is None else np.array(demand, dtype=float)
    paths = mean.take(np.zeros(len(demand), dtype=int))._replace(demand=demand)
    stock = stock_levels(built, paths, made).net
    return shortages(built, read_schedule(built, schedule), mean, ordered, paths, stock)


def best_plan(request):
    """The optimum's shortages, and by product its backlog in each period."""
    options = {"method": "extensive", "relative_gap": 0, "outlook": False}
    schedule = lotwise.solve(with_options(request, **options), threads=1).schedule
    pricer = pricer_for(parse_request(request), 1)
    priced = pricer.price(read_schedule(pricer.plant, schedule))
    rows = explain(request, schedule, (priced.lots.regular + priced.lots.overtime)[0])
    backlog = (-priced.net_stock[0]).clip(min=0)
    return rows, dict(zip(pricer.plant.products, backlog, strict=True))


def tight_plant(seed):
    """Certain demand, any quantity, and a few limits that are likely to bind."""
    rng, names, periods = random.Random(seed), "ABC", 3
    products = [
        product(
            name,
            [rng.choice([0, rng.uniform(10, 60)]) for _ in range(periods)],
            holding_cost=rng.uniform(0.5, 2),
            backorder_cost=rng.choice([rng.uniform(0.5, 3), *[rng.uniform(20, 60)] * 4]),
            blocked_periods=[f"T{rng.randint(1, periods)}"] * (rng.random() < 0.12),
            initial_backorder=rng.choice([0, 0, 0, 15]),
            regular_cost=1,
            overtime_cost=4,
            lot_multiple=0,
        )
        for name in names
    ]
    made = [names, rng.sample(names, 2)][: rng.choice([1, 1, 2])]
    request = plant(periods, products, *(_line(rng, f"M{n}", m) for n, m in enumerate(made)))
    return request | ({"warehouse_capacity": rng.uniform(0, 15)} if rng.random() < 0.3 else {})


def _line(rng, name, made):
    minutes = [5, 10, 15, 20, 25] * 2 + [None, 400]
    optional = [
        {"min_lot": {rng.choice(made): rng.choice([50, 70, 400])}},
        {"max_lot": {rng.choice(made): 20}},
        {"max_lots_per_period": rng.choice([1, 2, 2])},
        {"pinned_sequences": {"T2": [rng.choice(made)]}},
        {"max_overtime_ratio": 0.2},
    ]
    fields = {key: value for rule in optional if rng.random() < 0.2 for key, value in rule.items()}
    return machine(
        made,
        [rng.choice([0, 60, 90, 150, 200, 200]) for _ in range(3)],
        name,
        initial_setup=rng.choice([None, *made]),
        changeover_minutes={a: {b: rng.choice(minutes) for b in made if b != a} for a in made},
        default_changeover_cost=rng.uniform(0, 100),
        **fields,
    )


def advised(request, row):
    """The request with the limits that the message names lifted, and no others."""
    request, message = copy.deepcopy(request), row.message
    if "warehouse_capacity" in message:
        del request["warehouse_capacity"]
    for item in request["products"]:
        if "blocked_periods" in message and f"'{item['id']}'" in message:
            item["blocked_periods"] = []
        if "backorder_cost" in message and item["id"] == row.product:
            item["backorder_cost"] = 100 * item["backorder_cost"]
    for line in request["machines"]:
        if f"'{line['id']}'" not in message:
            continue
        for field in ("max_lots_per_period", "pinned_sequences", "min_lot", "max_lot"):
            if re.search(rf"{field}\b", message):
                line.pop(field, None)
        if "capacity_minutes" in message:
            line["capacity_minutes"] = 2000
        for targets in line["changeover_minutes"].values():
            if "changeover tables" in message:
                targets.update({name: 5 for name, minutes in targets.items() if minutes is None})
    return request


def is_relieved(request, row, backlog):
    periods = [request["periods"].index(label) for label in row.periods]
    after = best_plan(advised(request, row))[1]
    return after[row.product][periods].sum() < backlog[row.product][periods].sum() - 1e-6
