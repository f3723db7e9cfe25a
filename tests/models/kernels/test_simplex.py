"""The compiled simplex method against HiGHS, on programs too large for brute force."""

import random

import pytest

from benchmarks.generated import generated_plant, varied
from models.kernels import cache
from models.planning import pricer_for
from models.plant.rules import sequence_faults
from models.pricing import highs
from models.schema import parse_request
from tests.models.plants import random_plant


def random_schedule(plant, rng, most_lots=4):
    schedule = []
    for machine in range(len(plant.machines)):
        routes, sequences = list(plant.routes(machine)), []
        setup = int(plant.arrays.initial_route[machine])
        for period in range(plant.period_count):
            while True:
                first = setup if setup >= 0 else rng.choice(routes)
                more = rng.sample(routes, rng.randint(0, min(most_lots, len(routes))))
                sequence = tuple(dict.fromkeys([first, *more]))
                if not any(sequence_faults(plant, machine, period, sequence)):
                    break
            sequences.append(sequence)
            setup = sequence[-1]
        schedule.append(tuple(sequences))
    return tuple(schedule)


@pytest.mark.parametrize("seed", range(40))
def test_costs_equal_those_of_highs(seed, monkeypatch):
    scale = (1, 1e-3, 1e6)[seed % 3]
    request = random_plant(seed, 8, 10, scenarios=6, machines=3, extras=True, cost_scale=scale)
    for line in request["machines"]:
        line.pop("pinned_sequences", None)
        line["initial_setup"] = next(iter(line["minutes_per_unit"]))
    compare(request, seed, monkeypatch)


@pytest.mark.parametrize(
    ("shape", "variations"),
    [
        ((12, 1, 40), ("tight",)),
        ((20, 3, 20), ("safety stock", "warehouse", "continue")),
        ((150, 2, 6), ("tight", "safety stock")),
    ],
)
def test_costs_equal_those_of_highs_on_many_rows(shape, variations, monkeypatch):
    request = varied(generated_plant(*shape, 3), *variations)
    compare(request, 0, monkeypatch, most_lots=25)


def compare(request, seed, monkeypatch, most_lots=4):
    pricers = [pricer_for(parse_request(request), 1) for _ in range(2)]
    sequences = random_schedule(pricers[0].plant, random.Random(seed), most_lots)
    with monkeypatch.context() as patch:
        patch.delattr(highs, "HighsSolver")  # so that it cannot step in
        ours = pricers[0].price(sequences)
    monkeypatch.setattr(cache, "is_usable", lambda: False)
    theirs = pricers[1].price(sequences)
    assert ours.totals == pytest.approx(theirs.totals, rel=1e-7)
    assert ours.bent.tolist() == theirs.bent.tolist()
