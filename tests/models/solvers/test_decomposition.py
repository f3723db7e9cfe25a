import pytest

import lotwise
from models.solvers.decomposition import master
from tests.models.enumeration import enumerated
from tests.models.plants import case, random_plant, with_options


@pytest.mark.parametrize("seed", range(400, 500))
def test_the_optimum_equals_the_best_of_all_schedules(seed, paths):
    tiny = enumerated(seed, scenarios=4)
    request = with_options(tiny.request, method="decomposition")
    if not tiny.valid:
        with pytest.raises(lotwise.RuleConflict):
            lotwise.solve(request)
    else:
        result = lotwise.solve(request)
        assert result.status == "optimal"
        assert result.expected_cost == pytest.approx(tiny.optimum, rel=1e-7, abs=1e-9)


@pytest.mark.usefixtures("quick_mip")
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
    assert progress[-1].best_cost == pytest.approx(optimum, abs=0.011)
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
