import math
import random

import pytest

import lotwise
from tests.models import brute_force
from tests.models.plants import random_plant, with_options

SHAPES = [
    {"products": 2, "periods": 4},
    {"products": 3, "periods": 2, "cost_scale": 1e-3},
    {"products": 2, "periods": 3, "cost_scale": 1e6},
    {"products": 3, "periods": 2, "extras": True},
    {"products": 2, "periods": 4, "extras": True},
    {"products": 2, "periods": 2, "machines": 2, "extras": True},
]
METHODS = ["extensive", "decomposition"]


def check_against_enumeration(request, methods):
    optimum = brute_force.optimum(request)
    for method in methods:
        if optimum == math.inf:
            with pytest.raises(lotwise.RuleConflict):
                lotwise.solve(with_options(request, method=method))
            continue
        result = lotwise.solve(with_options(request, method=method))
        assert result.expected_cost == pytest.approx(optimum, rel=1e-6, abs=1e-9), method
        assert result.lower_bound <= optimum + 1e-7 * abs(optimum) + 1e-9
        assert result.kpis.unavoidable_cost <= result.lower_bound
        assert result.status == "optimal", method
        assert result.schedule in brute_force.all_schedules(request)


@pytest.mark.parametrize("seed", range(18))
def test_every_method_finds_the_enumerated_optimum(seed):
    check_against_enumeration(random_plant(seed, **SHAPES[seed % len(SHAPES)]), METHODS)


@pytest.mark.parametrize("seed", range(60))
def test_any_schedule_is_priced_as_by_an_independent_program(seed):
    request = random_plant(100 + seed, **SHAPES[seed % len(SHAPES)])
    schedules = brute_force.all_schedules(request)
    for schedule in random.Random(seed).sample(schedules, min(4, len(schedules))):
        expected = brute_force.expected_cost(request, schedule)
        try:
            result = lotwise.evaluate(request, schedule)
        except lotwise.PlanningError:
            assert expected == math.inf
            continue
        if expected == math.inf:
            assert "rule_bent" in [warning.code for warning in result.warnings]
        else:
            assert result.expected_cost == pytest.approx(expected, rel=1e-7, abs=1e-9)
            assert sum(dict(result.costs).values()) == pytest.approx(result.expected_cost)
            assert result.lower_bound <= result.expected_cost
