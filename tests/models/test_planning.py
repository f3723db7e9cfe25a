import itertools

import psutil
import pytest

import lotwise
from models.planning import request_warnings
from models.schema import parse_request
from tests.models import brute_force
from tests.models.plants import case, machine, plant, product


@pytest.mark.parametrize(("name", "optimum"), [("brake-mean", 1897685.01), ("small-1", 12296.39)])
def test_the_pyomo_model_reaches_the_reference_optimum(name, optimum):
    result = lotwise.solve(case(name, method="extensive", relative_gap=1e-7))
    assert result.expected_cost == pytest.approx(optimum, abs=0.011)
    assert result.status == "optimal"


@pytest.mark.parametrize("method", ["auto", "extensive"])
def test_there_is_a_valid_plan_at_any_time_limit(method):
    request = case("brake-10", time_limit_seconds=1e-3, method=method)
    result = lotwise.solve(request)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")
    assert result.expected_cost == pytest.approx(
        brute_force.expected_cost(request, result.schedule)
    )
    assert result.lower_bound <= 1915987.17 <= result.expected_cost
    assert result.kpis.avoidable_gap > result.gap > 0


def test_a_stopped_solve_keeps_its_plan_and_leaves_no_process():
    plans, progress, before = [], [], psutil.Process().children()
    result = lotwise.solve(
        case("brake", method="extensive"),
        on_plan=plans.append,
        on_progress=progress.append,
        should_stop=lambda: len(progress) > 3 and bool(plans),
    )
    assert (result.status, result.stop_reason) == ("feasible", "canceled")
    assert plans[0].stop_reason == "running"
    assert progress[-1].best_cost == pytest.approx(result.expected_cost)
    assert all(a.lower_bound <= b.lower_bound for a, b in itertools.pairwise(progress))
    assert psutil.Process().children() == before


def test_the_mips_process_ignores_a_callers_own_models_module(tmp_path, monkeypatch):
    (tmp_path / "models.py").write_text("raise SystemExit('shadowed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    result = lotwise.solve(case("brake-mean", method="extensive"))
    assert result.status == "optimal"


def test_the_fresh_cost_interval_covers_the_true_mean():
    item = product("A", {"distribution": "uniform", "low": 0, "high": 100}, regular_cost=2)
    covered = 0
    for seed in range(20):
        request = plant(1, [item], machine("A"), scenarios={"count": 3, "seed": seed})
        fresh = lotwise.evaluate(request, {"line": [["A"]]}).kpis.fresh_cost
        covered += fresh.low <= 100 <= fresh.high
        assert fresh.high - fresh.low == pytest.approx(2 * 1.96 * 57.7 / fresh.draws**0.5, rel=0.1)
    assert covered >= 17


def test_a_faulty_schedule_names_each_sequence():
    cost = {"A": {"B": None}, "B": {"A": 1}}
    request = plant(3, [product("A", 1), product("B", 1)], machine("AB", changeover_cost=cost))
    with pytest.raises(lotwise.InvalidRequest) as refused:
        lotwise.evaluate(request, {"line": [["A", "B"], ["A"], ["A", "A"]]})
    messages = {error.field: error.message for error in refused.value.errors}
    assert "forbidden" in messages["schedule.line[0]"]
    assert "must start with 'B'" in messages["schedule.line[1]"]
    assert "twice" in messages["schedule.line[2]"]


@pytest.mark.parametrize(
    ("schedule", "field"),
    [
        ([], "schedule"),
        ({}, "schedule.line"),
        ({"line": [["A"]], "lime": []}, "schedule.lime"),
        ({"line": [[]]}, "schedule.line[0]"),
        ({"line": [["A", "Z"]]}, "schedule.line[0][1]"),
        ({"line": [[["A"]]]}, "schedule.line[0][0]"),
    ],
)
def test_a_misshapen_schedule_is_refused(schedule, field):
    with pytest.raises(lotwise.InvalidRequest) as refused:
        lotwise.evaluate(plant(1, [product("A", 1)], machine("A")), schedule)
    assert [error.field for error in refused.value.errors] == [field]


@pytest.mark.parametrize(
    ("request_", "code", "periods"),
    [
        (plant(3, [product("A", [50, 200, 0])], machine("A")), "demand_exceeds_capacity", ["T2"]),
        (
            plant(3, [product("A", 1, regular_cost=250)], machine("A")),
            "demand_dropped_at_horizon",
            ["T2", "T3"],
        ),
        (
            plant(1, [product("A", 1)], machine("A"), scenarios={"history": {"A": [2, 3]}}),
            "demand_unused",
            [],
        ),
        (
            plant(1, [product("A", 1)], machine("A", min_utilization=0.5)),
            "min_utilization_forces_stock",
            ["T1"],
        ),
    ],
)
def test_warnings_come_before_and_after_a_solve(request_, code, periods):
    for warnings in (request_warnings(parse_request(request_)), lotwise.solve(request_).warnings):
        assert [(warning.code, warning.periods) for warning in warnings] == [(code, periods)]


def test_the_example_has_no_warnings():
    assert request_warnings(parse_request(case("brake"))) == []
