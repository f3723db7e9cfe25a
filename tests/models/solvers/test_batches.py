import math
from functools import cache

import pytest

import lotwise
from benchmarks.generated import tank_plant
from models.planning import pricer_for
from models.schema import parse_request
from models.solvers.start import first_schedules
from tests.models import brute_force
from tests.models.conftest import MipInThisProcess
from tests.models.plants import SHAPES, machine, plant, product, random_batch_plant, with_options

pytestmark = pytest.mark.usefixtures("quick_mip")
BENT = {"orders_bend_rule", "order_below_min_lot"}


@cache
def plant_and_optimum(seed):
    request = random_batch_plant(seed, **SHAPES[seed % len(SHAPES)])
    return request, brute_force.optimum_of_orders(request)


@pytest.mark.usefixtures("paths")
@pytest.mark.parametrize("method", ["auto", "extensive"])
@pytest.mark.parametrize("seed", range(24))
def test_the_orders_are_the_enumerated_optimum_and_cost_what_is_said(seed, method):
    request, optimum = plant_and_optimum(seed)
    try:
        result = lotwise.solve(
            with_options(request, method=method, time_limit_seconds=5), threads=1
        )
    except lotwise.RuleConflict:
        assert brute_force.optimum(request) == math.inf
        return
    bent = BENT & {warning.code for warning in result.warnings}
    if optimum == math.inf:
        assert bent
        assert result.status == "feasible"
        return
    outlook, exact = result.outlook, pytest.approx(optimum, rel=1e-6, abs=1e-9)
    assert (result.status, result.objective, bent) == ("optimal", "outlook.cost", set())
    assert outlook.low == outlook.cost == outlook.high == exact
    assert brute_force.cost_of_orders(request, result) == exact
    assert outlook.lower_bound == exact
    assert sum(dict(outlook.costs).values()) == exact
    paper = brute_force.expected_cost(request, result.schedule)
    assert result.expected_cost == pytest.approx(paper, rel=1e-6, abs=1e-9)
    assert result.lower_bound <= brute_force.optimum(request) + 1e-6 * abs(paper) + 1e-9


def two_tanks(demand, **options):
    costs = {"holding_cost": 0.1, "backorder_cost": 10, "initial_inventory": 400}
    tanks = [product(name, demand, lot_multiple=1000, **costs) for name in "AB"]
    minutes, cost = ({"A": {"B": each}, "B": {"A": each}} for each in (46, 20))
    line = machine("AB", 1850, changeover_minutes=minutes, changeover_cost=cost)
    request = plant(4, tanks, line | {"initial_setup": None}, scenarios={"count": 20})
    return with_options(request, **options)


def test_the_schedule_is_chosen_for_the_orders_unless_the_outlook_is_off():
    result, paper = (lotwise.solve(two_tanks(400, outlook=on), threads=1) for on in (True, False))
    assert (result.outlook.cost, result.status) == (pytest.approx(560), "optimal")
    assert (paper.outlook, paper.objective, paper.status) == (None, "expected_cost", "optimal")
    assert paper.expected_cost == pytest.approx(result.lower_bound)
    assert paper.expected_cost < result.expected_cost


def test_under_uncertainty_it_beats_the_papers_schedule_and_proves_nothing():
    request = two_tanks({"distribution": "normal", "mean": 400, "std": 10}, time_limit_seconds=20)
    result = lotwise.solve(request, threads=1)
    paper = lotwise.solve(with_options(request, outlook=False), threads=1).schedule
    assert result.outlook.high < lotwise.evaluate(request, paper).outlook.low
    assert (result.status, result.outlook.lower_bound) == ("feasible", None)
    simulated = lotwise.analyze("simulate", request, threads=1, schedule=result.schedule)
    cost = simulated.policies["recommended"].cost
    assert cost.low < result.outlook.cost < cost.high


def test_a_canceled_solve_still_has_valid_orders():
    result = lotwise.solve(request := two_tanks(400), should_stop=lambda: True, threads=1)
    assert (result.status, result.stop_reason) == ("feasible", "canceled")
    assert brute_force.cost_of_orders(request, result) == pytest.approx(result.outlook.cost)


@pytest.mark.parametrize("form", ["plain", "tight", "batches"])
@pytest.mark.parametrize("seed", range(4))
def test_a_poor_start_never_lends_its_cost_to_the_bound(seed, form):
    pricer = pricer_for(parse_request(tank_plant(3, 5, seed)), 1)
    start = first_schedules(pricer.plant, pricer.scenarios)[0]
    cold, started = (
        MipInThisProcess("", (pricer.plant, pricer.scenarios), 0, given, form).messages
        for given in (None, start)
    )
    optimum, bound = (max(v for kind, v in told if kind == "bound") for told in (cold, started))
    assert bound == pytest.approx(optimum, rel=1e-6)
