"""Pricing within a budget of work, and the quick rule that sets the lots beyond it."""

import numpy as np
import pytest

import lotwise
from benchmarks.generated import generated_plant, varied
from models import planning
from models.kernels import cache
from models.plant.schedule import setups_of
from models.pricing.lots import UNLIMITED, best_lots
from models.pricing.pricer import Pricer, is_rough
from models.schema import RuleConflict, parse_request
from models.solvers.start import first_schedules
from tests.models.plants import random_plant, with_options


def overloaded(*variations, scenarios=8):
    request = varied(generated_plant(40, 1, 30, scenarios), "tight", *variations)
    request["machines"][0]["capacity_minutes"] *= 0.85
    return request


def pricer_of(request, budget, threads=1):
    pricer = planning.pricer_for(parse_request(request), threads)
    return Pricer(pricer.plant, pricer.scenarios, threads, budget)


def first_schedule(pricer):
    return first_schedules(pricer.plant, pricer.scenarios)[0]


@pytest.mark.parametrize("seed", range(60))
def test_quick_lots_pass_the_audit_and_bend_no_rule_that_the_best_keep(seed):
    request = random_plant(seed, 4, 8, scenarios=5, machines=2, extras=True, shop_floor=seed % 2)
    exact = pricer_of(request, UNLIMITED)
    try:
        sequences = first_schedule(exact)
    except RuleConflict:
        return
    best, quick = exact.price(sequences), pricer_of(request, 0).price(sequences)
    assert not (quick.bent & ~best.bent).any()
    if not best.breaches:
        assert quick.cost >= best.cost - best.doubt - 1e-7 * abs(best.cost)


@pytest.mark.parametrize("variations", [(), ("certain",), ("safety stock", "warehouse")])
def test_quick_lots_are_near_the_best_on_an_overloaded_line(variations):
    exact, quick = (pricer_of(overloaded(*variations), budget) for budget in (UNLIMITED, 0))
    best, rough = (pricer.price(first_schedule(exact)) for pricer in (exact, quick))
    assert is_rough(rough) and not is_rough(best) and not rough.breaches
    assert best.cost <= rough.cost <= 1.15 * best.cost


def test_the_work_keeps_to_the_budget_on_any_number_of_threads():
    pricer = pricer_of(overloaded(scenarios=16), UNLIMITED)
    setups = setups_of(pricer.plant, first_schedule(pricer))

    def lots(budget, threads=1):
        return best_lots(pricer.plant, pricer.stage, pricer.scenarios, setups, threads, budget)

    best, counts = lots(UNLIMITED), []
    for share in (0.01, 0.9, 3):
        budget = share * best.effort.work
        alone, shared = lots(budget), lots(budget, threads=2)
        assert np.array_equal(alone.lots, shared.lots)
        assert alone.effort.work < budget + 0.02 * best.effort.work
        solved = ~alone.is_rough
        assert np.array_equal(alone.lots.regular[solved], best.lots.regular[solved])
        counts.append(solved.sum())
    assert 0 == counts[0] < counts[1] < counts[2] == 16


def test_highs_keeps_to_the_budget_too(monkeypatch):
    monkeypatch.setattr(cache, "is_usable", lambda: False)
    pricer = pricer_of(overloaded(), 1e-9)
    assert is_rough(pricer.price(first_schedule(pricer)))


def test_a_short_limit_leaves_a_usual_plant_its_best_lots():
    request = with_options(varied(generated_plant(40, 1, 30, 8)), time_limit_seconds=0.001)
    pricer = planning.pricer_for(parse_request(request), 1)
    assert not is_rough(pricer.price(first_schedule(pricer)))
    assert not pricer.has_hard_programs


@pytest.mark.parametrize("scenarios", [1, 30, 200, 1000])
def test_many_scenarios_do_not_make_a_small_plant_hard(scenarios):
    pricer = planning.pricer_for(parse_request(generated_plant(2, 1, 4, scenarios)), 1)
    pricer.price(first_schedule(pricer))
    assert not pricer.has_hard_programs


@pytest.mark.parametrize("method", ["auto", "decomposition"])
def test_a_result_with_quick_lots_says_so(monkeypatch, method):
    request = with_options(generated_plant(3, 1, 4, 5), method=method, time_limit_seconds=1)
    best = lotwise.solve(request, threads=1)
    monkeypatch.setattr(planning, "pricing_budget", lambda *_: 1e-9)
    rough = lotwise.solve(with_options(request, time_limit_seconds=0.3), threads=1)
    assert (best.status, rough.status) == ("optimal", "feasible")
    assert rough.lower_bound <= best.expected_cost <= rough.expected_cost
    assert "lots_not_optimized" in {warning.code for warning in rough.warnings}
    assert all(load.extra_hour_worth is None for load in rough.kpis.load)
    assert rough.kpis.fresh_cost.draws >= 20
