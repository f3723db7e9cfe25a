import json
import math

import numpy as np
import pytest

import lotwise
from models.analysis.catalog import Work
from tests.models import brute_force
from tests.models.plants import case, machine, plant, product, random_plant, with_options


def analyze(kind, request, **settings):
    return lotwise.analyze(kind, request, threads=1, **settings)


def only(request, scenario):
    return request | {"scenarios": {"explicit": [scenario | {"probability": 1}]}}


def weighted_mean(values, weights):
    if isinstance(values[0], dict):
        return {key: weighted_mean([value[key] for value in values], weights) for key in values[0]}
    return np.average(values, axis=0, weights=weights).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_value_agrees_with_brute_force(seed):
    request = random_plant(seed, scenarios=3)
    weights, scenarios = zip(*brute_force.weighted_scenarios(request), strict=True)
    found = analyze("value", request)
    each = [brute_force.optimum(only(request, scenario)) for scenario in scenarios]
    assert found.ev == pytest.approx(
        brute_force.optimum(only(request, weighted_mean(scenarios, weights)))
    )
    assert found.ws == pytest.approx(np.dot(weights, each))
    assert found.rp == pytest.approx(brute_force.optimum(request))
    assert found.eev == pytest.approx(brute_force.expected_cost(request, found.ev_schedule))
    assert (found.evpi, found.vss) == pytest.approx(
        (found.rp - found.ws, found.eev - found.rp), abs=1e-6
    )
    assert found.ws - 1e-6 <= found.rp <= found.eev
    assert found.ranges == {}


def test_ev_uses_the_true_mean_and_not_the_samples():
    item = product("A", {"distribution": "weibull", "scale": 10, "shape": 2}, regular_cost=1)
    found = analyze("value", plant(1, [item], machine("A"), scenarios={"count": 3}))
    assert found.ev == pytest.approx(10 * math.gamma(1.5))


def test_unproven_figures_come_as_ranges_around_the_true_ones():
    exact = analyze("value", case("small-0", relative_gap=0))
    rushed = analyze("value", case("small-0", time_limit_seconds=1e-6))
    assert set(rushed.ranges) == {"ev", "ws", "rp", "evpi", "vss"}
    for name in ("ev", "ws", "rp", "evpi"):
        assert rushed.ranges[name].low <= getattr(exact, name) <= rushed.ranges[name].high + 1e-6
    assert rushed.ws <= rushed.rp <= rushed.eev


def test_the_answer_does_not_depend_on_the_number_of_processes():
    # The other processes have a real clock.
    request = case("brake", time_limit_seconds=86_400) | {"scenarios": {"count": 25}}
    assert lotwise.analyze("value", request, threads=3) == analyze("value", request)


# Changing over to B costs 30, and pays only where more than 10 units of it are demanded.
COIN = plant(
    1,
    [
        product("A", 0),
        product("B", {"distribution": "uniform", "low": 0, "high": 24}, backorder_cost=3),
    ],
    machine("AB", default_changeover_cost=30),
)
STAY, CHANGE, TRUE_GAP = {"line": [["A"]]}, {"line": [["A", "B"]]}, 3 * 12 - 30


def test_the_gap_interval_covers_the_true_gap():
    highs = [
        analyze(
            "gap", COIN | {"scenarios": {"seed": seed}}, schedule=STAY, batches=8, batch_size=30
        ).interval.high
        for seed in range(40)
    ]
    assert sum(high >= TRUE_GAP for high in highs) >= 35
    assert np.median(highs) < 2 * TRUE_GAP


def test_the_gap_interval_stays_valid_when_batches_stop_early():
    request = with_options(COIN, time_limit_seconds=1e-6)
    found = analyze("gap", request, schedule=STAY, batches=5)
    assert found.unproven_batches == 5
    assert found.interval.high > analyze("gap", COIN, schedule=STAY, batches=5).interval.high


def test_two_plans_are_compared_on_the_same_draws():
    found = analyze("compare", COIN, first=STAY, second=CHANGE)
    assert found.difference.low < -TRUE_GAP < found.difference.high < 0
    assert found.second_cheaper_share == pytest.approx(14 / 24, abs=0.04)
    assert found.summary.startswith("The second schedule is cheaper")
    same = analyze("compare", COIN, first=STAY, second=STAY)
    assert dict(same.difference) == {"mean": 0, "low": 0, "high": 0}


def test_sample_size_finds_the_count_from_which_the_schedule_is_right():
    request = COIN | {"scenarios": {"sampling": "monte_carlo"}}
    for seed in range(20):
        request["scenarios"]["seed"] = seed
        found = analyze("sample-size", request, counts=[1, 300, 600])
        right = found.points[0].schedule == CHANGE
        assert found.enough == (1 if right else 300)
        if not right:
            assert found.points[0].excess.mean == pytest.approx(TRUE_GAP, abs=1.5)
            return
    pytest.fail("one scenario should sometimes mislead")


@pytest.mark.parametrize(
    ("parameter", "value", "change"),
    [
        ("demand", 0.1, 1200),
        ("capacity", 0.1, -800 + 16),
        ("downtime", -0.5, -1000 + 20),
        ("time_factor_mean", 0.6, 3000 - 60),
        ("backorder_cost", 0.5, 2000),
        ("regular_cost", 1, 160),
    ],
)
def test_a_sweep_moves_the_cost_by_the_right_amount(parameter, value, change):
    request = plant(1, [product("A", 120, regular_cost=2)], machine("A", downtime_share=0.2))
    found = analyze("sensitivity", request, sweeps=[{"parameter": parameter, "values": [value]}])
    assert found.sweeps[0].points[0].change.mean == pytest.approx(change)


def test_sweeps_share_their_random_numbers():
    sweeps = [
        {"parameter": "time_factor_shape", "values": ["truncated_normal", "uniform"]},
        {"parameter": "time_factor_spread", "values": [0, 1]},
    ]
    found = analyze("sensitivity", case("brake") | {"scenarios": {"count": 10}}, sweeps=sweeps)
    for same, other in (sweep.points for sweep in found.sweeps):
        assert same.change.high == 0
        assert 0 < other.change.high - other.change.low < 0.01 * found.base.expected_cost


def test_a_change_that_leaves_no_plan_fails_alone():
    line = machine("AB", default_changeover_minutes=60, pinned_sequences={"T1": ["A", "B"]})
    request = plant(1, [product("A", 1), product("B", 1)], line)
    found = analyze("sensitivity", request, sweeps=[{"parameter": "capacity", "values": [-0.5, 1]}])
    assert [point.value for point in found.sweeps[0].points] == [1]
    assert "capacity_minutes" in found.sweeps[0].failures["-0.5"]


@pytest.mark.parametrize(
    ("kind", "body", "fields"),
    [
        ("gap", {"request": COIN | {"periods": []}, "batches": 1}, ["request.periods", "batches"]),
        ("gap", {"request": COIN, "schedule": {"line": [["B"]]}}, ["schedule.line[0]"]),
        ("compare", {"request": COIN, "first": STAY}, ["second"]),
        ("value", {"requests": COIN}, ["request", "requests"]),
        ("value", [], [""]),
        (
            "sensitivity",
            {"request": COIN, "sweeps": [{"parameter": "downtime", "values": ["uniform"]}]},
            ["sweeps[0].parameter", "sweeps[0].values[0]"],
        ),
        (
            "sensitivity",
            {"request": COIN, "sweeps": [{"parameter": "demand", "values": [-2], "value": 1}]},
            ["sweeps[0].value", "sweeps[0].values[0]"],
        ),
    ],
)
def test_faulty_analyses_name_their_fields(kind, body, fields):
    with pytest.raises(lotwise.InvalidRequest) as refused:
        Work(kind, json.loads(json.dumps(body)))
    assert sorted(error.field for error in refused.value.errors) == sorted(fields)
