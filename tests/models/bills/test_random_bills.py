"""Every method, price, bound and order on tiny random bills, against enumeration."""

import math
import os
import random
from functools import cache
from itertools import count

import numpy as np
import pytest

import lotwise
from models.planning import pricer_for
from models.plant.reading import read_schedule
from models.plant.schedule import setups_of
from models.pricing.audit import audit
from models.pricing.floor import unavoidable_cost
from models.pricing.pricer import Pricer
from models.pricing.quick.lots import quick_lots
from models.schema import parse_request
from models.solvers.bounds.lagrangian import prove_by_prices
from models.solvers.bounds.products import uncapacitated_bound
from models.solvers.mip.highs import solve as solve_mip
from models.solvers.run import Run, Terms
from models.solvers.timer import WorkTimer
from tests.models import brute_force
from tests.models.plants import BILL_SHAPES, random_batch_plant, random_plant, with_options


def seeds(usual):
    """`SEEDS=100-400` tries others."""
    given = os.environ.get("SEEDS")
    return range(*map(int, given.split("-"))) if given else range(usual)


@cache
def priced_schedules(seed, scenarios=2, maker=random_plant):
    """The first plant of the seed's shape with a valid schedule, and the cost of each schedule."""
    shape = BILL_SHAPES[seed % len(BILL_SHAPES)] | {"scenarios": scenarios}
    for request in (maker(other, **shape) for other in count(seed, 1000)):
        schedules = brute_force.all_schedules(request)
        costs = [(brute_force.expected_cost(request, s), s) for s in schedules]
        if any(cost < math.inf for cost, _ in costs):
            return request, costs
    raise AssertionError


def optimum_of(costs):
    return min(cost for cost, _ in costs)


def is_at_most(bound, cost):
    return bound <= cost + 1e-6 * abs(cost) + 1e-7


@pytest.mark.usefixtures("quick_mip")
@pytest.mark.parametrize("method", ["extensive", "decomposition", "search"])
@pytest.mark.parametrize("seed", seeds(16))
def test_every_method_finds_the_enumerated_optimum(seed, method):
    request, costs = priced_schedules(seed)
    result = lotwise.solve(with_options(request, method=method, time_limit_seconds=2), threads=1)
    assert result.expected_cost == pytest.approx(optimum_of(costs), rel=1e-6, abs=1e-7)
    assert result.status == "optimal" or method == "search"
    assert result.schedule in brute_force.all_schedules(request)


@pytest.mark.parametrize("seed", seeds(32))
def test_schedules_are_priced_as_by_an_independent_program_and_no_lower_on_one_level(seed):
    request, costs = priced_schedules(seed)
    pricer = pricer_for(parse_request(request), 1)
    relaxed = pricer.relaxed and Pricer(*pricer.relaxed[:2])
    for cost, schedule in random.Random(seed).sample(costs, min(12, len(costs))):
        sequences = read_schedule(pricer.plant, schedule)
        priced = pricer.price(sequences)
        assert bool(priced.breaches) == (cost == math.inf)
        if cost < math.inf:
            assert priced.cost == pytest.approx(cost, rel=1e-7, abs=1e-7)
        if cost < math.inf and relaxed:
            simple = relaxed.price(sequences)
            assert not simple.breaches
            assert is_at_most(simple.cost + pricer.relaxed.offset, cost)


@pytest.mark.parametrize("scenarios", [1, 2])
@pytest.mark.parametrize("seed", seeds(24))
def test_no_bound_exceeds_the_optimum(seed, scenarios):
    request, costs = priced_schedules(seed, scenarios)
    pricer = pricer_for(parse_request(request), 1)
    best = read_schedule(pricer.plant, min(costs, key=lambda pair: pair[0])[1])
    run = Run(pricer, best, Terms(timer=WorkTimer()))
    prove_by_prices(run, 1, lambda: False)
    bounds = [run.bound, unavoidable_cost(pricer)]
    if relaxed := pricer.relaxed:
        bounds.append(uncapacitated_bound(*relaxed[:2]) + relaxed.offset)
    assert all(is_at_most(bound, optimum_of(costs)) for bound in bounds)


@pytest.mark.usefixtures("quick_mip")
@pytest.mark.parametrize("seed", seeds(24))
def test_the_tightened_program_has_the_same_optimum(seed):
    from models.solvers.mip import extensive

    request, costs = priced_schedules(seed, 1)
    pricer = pricer_for(parse_request(request), 1)
    mip = extensive.Child(solve_mip, (pricer.plant, pricer.scenarios), 0, None, "tight")
    assert dict(mip.messages)["bound"] == pytest.approx(optimum_of(costs), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("seed", seeds(32))
def test_the_quick_rule_takes_no_component_that_is_not_there(seed):
    request, costs = priced_schedules(seed)
    pricer = pricer_for(parse_request(request), 1)
    plant, scenarios = pricer.plant, pricer.scenarios
    for cost, schedule in random.Random(seed).sample(costs, min(6, len(costs))):
        sequences = read_schedule(plant, schedule)
        setups = setups_of(plant, sequences)
        lots, is_suspect = quick_lots(plant, scenarios, setups)
        priced = audit(plant, scenarios, sequences, setups, lots, np.zeros(1))
        if cost < math.inf:
            assert not (priced.bent & ~is_suspect).any()
            assert priced.breaches or is_at_most(cost, priced.cost)


@pytest.mark.usefixtures("quick_mip")
@pytest.mark.parametrize("seed", seeds(24))
def test_orders_in_batches_are_the_best_and_cost_what_is_said(seed):
    request, _ = priced_schedules(seed, 1, random_batch_plant)
    optimum = brute_force.optimum_of_orders(request)
    result = lotwise.solve(with_options(request, time_limit_seconds=5), threads=1)
    if optimum == math.inf:
        assert {"orders_bend_rule", "order_below_min_lot"} & {w.code for w in result.warnings}
        return
    assert brute_force.cost_of_orders(request, result) == pytest.approx(result.outlook.cost)
    assert result.outlook.cost == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    assert is_at_most(result.outlook.lower_bound, optimum)
