import contextlib
import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

import lotwise
from models.kernels import cuts
from models.planning import pricer_for
from models.plant.reading import read_schedule
from models.schema import parse_request
from models.solvers.decomposition import master
from models.solvers.decomposition.subproblem import Subproblem
from tests.models import brute_force
from tests.models.plants import case, random_plant, with_options
from tests.models.test_against_brute_force import SHAPES


def cut_value(cut, setups):
    lots = np.take_along_axis(cut.lot, setups.state[None], axis=0).sum()
    return cut.totals[cuts.CONSTANT] + lots + (cut.minute * setups.minutes).sum() + setups.cost


def valid_schedules(request, pricer):
    priced = []
    for schedule in brute_force.all_schedules(request):
        with contextlib.suppress(lotwise.InvalidRequest):
            priced.append(pricer.price(read_schedule(pricer.plant, schedule)))
    return [entry for entry in priced if not entry.breaches]


@pytest.mark.parametrize("seed", range(150))
def test_every_cut_is_valid_at_every_schedule_and_exact_at_its_own(seed):
    request = random_plant(200 + seed, scenarios=3, **SHAPES[seed % len(SHAPES)])
    pricer = pricer_for(parse_request(request), 1)
    valid, subproblem = valid_schedules(request, pricer), Subproblem(pricer)
    for source in valid:
        cut = subproblem.cut_at(source.setups)
        tolerance = 1e-7 * abs(source.cost) + 1e-9
        assert cut.totals[cuts.COST] + source.setups.cost == pytest.approx(
            source.cost, abs=tolerance
        )
        assert cut_value(cut, source.setups) == pytest.approx(source.cost, abs=tolerance)
        for other in valid:
            assert cut_value(cut, other.setups) <= other.cost + tolerance


@pytest.mark.parametrize("seed", range(100))
def test_the_optimum_equals_the_best_of_all_schedules(seed):
    request = random_plant(400 + seed, scenarios=4, **SHAPES[seed % len(SHAPES)])
    valid = valid_schedules(request, pricer_for(parse_request(request), 1))
    optimum = min((priced.cost for priced in valid), default=math.inf)
    if optimum == math.inf:
        with pytest.raises(lotwise.RuleConflict):
            lotwise.solve(with_options(request, method="decomposition"))
    else:
        result = lotwise.solve(with_options(request, method="decomposition"))
        assert result.status == "optimal"
        assert result.expected_cost == pytest.approx(optimum, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_equals_the_pyomo_models_on_plants_too_large_to_enumerate(seed):
    scale = (1, 1e-3, 1e6)[seed % 3]
    request = random_plant(600 + seed, products=4, periods=4, scenarios=3, cost_scale=scale)
    fast, reference = (
        lotwise.solve(with_options(request, method=name)) for name in ("decomposition", "extensive")
    )
    assert (fast.method, fast.status, reference.status) == ("decomposition", "optimal", "optimal")
    assert fast.expected_cost == pytest.approx(reference.expected_cost, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("brake-10", 1915987.17),
        ("small-0", 19648.44),
        ("small-1", 12296.39),
        ("small-2", 14198.18),
        ("small-3", 11219.33),
    ],
)
def test_auto_proves_the_reference_optima_with_true_bounds_throughout(name, optimum):
    progress = []
    result = lotwise.solve(case(name, relative_gap=1e-7), on_progress=progress.append)
    assert (result.method, result.status) == ("decomposition", "optimal")
    assert result.expected_cost == pytest.approx(optimum, abs=0.011)
    assert all(p.lower_bound - 0.011 <= optimum <= p.best_cost + 0.011 for p in progress)


def test_the_plan_does_not_depend_on_threads():
    first, second = (lotwise.solve(case("brake"), threads=count) for count in (1, 3))
    assert first.stop_reason == "gap_reached"
    assert first.model_dump(exclude={"seconds"}) == second.model_dump(exclude={"seconds"})


def test_forgetting_old_cuts_keeps_the_proof(monkeypatch):
    monkeypatch.setattr(master, "_FIRST_CUTS", 8)
    monkeypatch.setattr(master, "_MOST_STORED_VALUES", 1)
    result = lotwise.solve(case("small-2", method="decomposition", relative_gap=1e-7))
    assert (result.status, result.expected_cost) == ("optimal", pytest.approx(14198.18, abs=0.011))


def test_an_installation_that_has_not_compiled_yet_still_plans(tmp_path):
    solved = subprocess.run(
        [sys.executable, "-m", "lotwise", "solve", "-"],
        input=json.dumps(case("brake", time_limit_seconds=1)),
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    result = json.loads(solved.stdout)
    assert "not_compiled" in [warning["code"] for warning in result["warnings"]]
    assert result["lower_bound"] < result["expected_cost"]
