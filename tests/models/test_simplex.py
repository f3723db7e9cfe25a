"""The compiled simplex method against HiGHS, on programs too large for brute force."""

import random

import numpy as np
import pytest

from models.planning import pricer_for
from models.plant.rules import sequence_faults
from models.plant.schedule import min_lot_share, setups_of
from models.pricing import compiled, highs
from models.pricing.audit import audit
from models.pricing.recourse import Lots
from models.schema import parse_request
from tests.models.plants import random_plant


def random_schedule(plant, rng):
    schedule = []
    for machine in range(len(plant.machines)):
        routes, sequences = list(plant.routes(machine)), []
        setup = int(plant.arrays.initial_route[machine])
        for period in range(plant.period_count):
            while True:
                first = setup if setup >= 0 else rng.choice(routes)
                more = rng.sample(routes, rng.randint(0, min(4, len(routes))))
                sequence = tuple(dict.fromkeys([first, *more]))
                if not any(sequence_faults(plant, machine, period, sequence)):
                    break
            sequences.append(sequence)
            setup = sequence[-1]
        schedule.append(tuple(sequences))
    return tuple(schedule)


@pytest.mark.parametrize("seed", range(40))
def test_costs_equal_those_of_highs(seed):
    scale = (1, 1e-3, 1e6)[seed % 3]
    request = random_plant(seed, 8, 10, scenarios=6, machines=3, extras=True, cost_scale=scale)
    for line in request["machines"]:
        line.pop("pinned_sequences", None)
        line["initial_setup"] = next(iter(line["minutes_per_unit"]))
    pricer = pricer_for(parse_request(request), 1)
    plant, scenarios = pricer.plant, pricer.scenarios
    sequences = random_schedule(plant, random.Random(seed))
    setups = setups_of(plant, sequences)
    problem = plant, pricer.recourse, scenarios, setups, min_lot_share(plant, scenarios, setups)
    ours, theirs = (Lots(*np.zeros((2, *scenarios.minutes_per_unit.shape))) for _ in range(2))
    duals = np.zeros((scenarios.size, setups.minutes.size))
    assert len(compiled.fill_lots(*problem, 1, ours, duals)) == 0
    highs.fill_lots(*problem, range(scenarios.size), theirs, duals)
    ours, theirs = (
        audit(plant, scenarios, sequences, setups, lots, duals) for lots in (ours, theirs)
    )
    assert ours.totals == pytest.approx(theirs.totals, rel=1e-7)
    assert ours.bent.tolist() == theirs.bent.tolist()
