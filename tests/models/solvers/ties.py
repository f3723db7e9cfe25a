"""Tiny random plants with many equally cheap schedules, and a judge for them."""

import contextlib
import math
import random
from functools import cache

import lotwise
from models.planning import pricer_for
from models.plant.reading import read_schedule
from models.plant.schedule import setups_of
from models.schema import parse_request
from models.solvers.tidying.tidy import Judged
from tests.models import brute_force
from tests.models.plants import machine, plant, product

SHAPES = [("ABC", 3, 1), ("ABCD", 2, 1), ("AB", 5, 1), ("ABC", 2, 2)]


class Judge:
    """The paper's cost. It notes each schedule that it is asked about."""

    def __init__(self, request):
        self.pricer, self.asked = pricer_for(parse_request(request), 1), []
        self.plant, self.verdict = self.pricer.plant, cache(self._verdict)

    def __call__(self, sequences):
        self.asked.append(sequences)
        return self.verdict(sequences)

    def _verdict(self, sequences):
        priced = self.pricer.price(sequences)
        used = (priced.lots.regular + priced.lots.overtime > 1e-9).any(axis=0)
        return Judged(math.inf if priced.breaches else priced.cost, used)

    def minutes(self, sequences):
        return setups_of(self.plant, sequences).minutes.sum()


def tied_plant(seed):
    rng = random.Random(seed)
    names, periods, machines = SHAPES[seed % len(SHAPES)]
    products = [
        product(
            name,
            [rng.choice([0, 0, 10, 20, 30]) for _ in range(periods)],
            holding_cost=rng.choice([0, 1, 1, 2]),
            backorder_cost=rng.choice([20, 50]),
            blocked_periods=[f"T{rng.randint(1, periods)}"] * (rng.random() < 0.08),
        )
        for name in names
    ]
    made = [names, rng.sample(names, 2)][:machines]
    return plant(periods, products, *(_line(rng, f"M{n}", m, periods) for n, m in enumerate(made)))


def _line(rng, name, made, periods):
    cost, minutes = rng.choice([0, 0, 7]), [0, 5, 10, 10, 20, 20, 30, 40] * 2 + [None]
    optional = [
        {"min_lot": {rng.choice(made): 15}},
        {"max_lot": {rng.choice(made): 25}},
        {"min_utilization": 0.4},
        {"max_lots_per_period": 2},
        {"pinned_sequences": {f"T{periods}": rng.sample(made, 2)}},
    ]
    fields = {key: value for rule in optional if rng.random() < 0.12 for key, value in rule.items()}
    return machine(
        made,
        [rng.choice([70, 100, 300]) for _ in range(periods)],
        name,
        initial_setup=rng.choice([None, *made]),
        changeover_minutes={a: {b: rng.choice(minutes) for b in made if b != a} for a in made},
        changeover_cost={a: {b: cost for b in made if b != a} for a in made},
        **fields,
    )


def valid_schedules(request, judge):
    found = []
    for schedule in brute_force.all_schedules(request):
        with contextlib.suppress(lotwise.InvalidRequest):
            found.append(read_schedule(judge.plant, schedule))
    return [sequences for sequences in found if judge.verdict(sequences).cost < math.inf]


def cheapest(schedules, judge):
    least = min(judge.verdict(sequences).cost for sequences in schedules)
    return [s for s in schedules if judge.verdict(s).cost <= least + 1e-9 * abs(least)]
