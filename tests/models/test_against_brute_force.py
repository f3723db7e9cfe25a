import math
import random
from functools import cache
from itertools import count

import pytest

import lotwise
from tests.models import brute_force
from tests.models.plants import SHAPES, random_plant, with_options


@cache
def plant_and_optimum(seed):
    request = random_plant(seed, **SHAPES[seed % len(SHAPES)])
    return request, brute_force.optimum(request)


@pytest.mark.usefixtures("quick_mip", "paths")
@pytest.mark.parametrize("method", ["extensive", "decomposition", "search", "auto"])
@pytest.mark.parametrize("seed", range(18))
def test_every_method_finds_the_enumerated_optimum(seed, method):
    request, optimum = plant_and_optimum(seed)
    request = with_options(request, method=method, time_limit_seconds=1)
    if optimum == math.inf:
        with pytest.raises(lotwise.RuleConflict):
            lotwise.solve(request, threads=1)
        return
    result = lotwise.solve(request, threads=1)
    assert result.expected_cost == pytest.approx(optimum, rel=1e-6, abs=1e-9)
    assert result.lower_bound <= optimum + 1e-7 * abs(optimum) + 1e-9
    assert result.kpis.unavoidable_cost <= result.lower_bound
    assert result.status == "optimal" or method == "search"
    assert result.schedule in brute_force.all_schedules(request)


@pytest.mark.parametrize("seed", range(60))
def test_any_schedule_is_priced_as_by_an_independent_program(seed):
    plants = (random_plant(s, **SHAPES[seed % len(SHAPES)]) for s in count(100 + seed, 1000))
    request = next(filter(brute_force.all_schedules, plants))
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
