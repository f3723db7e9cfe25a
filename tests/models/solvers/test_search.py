import random

import pytest

import lotwise
from benchmarks.generated import generated_plant
from models.solvers.bounds import mip
from tests.models.plants import case, machine, plant, product, with_options


def test_search_proves_a_certain_plant():
    result = lotwise.solve(case("brake-mean", method="search"), threads=1)
    assert (result.method, result.status) == ("search", "optimal")
    assert result.expected_cost == pytest.approx(1897685.01, rel=1e-4)


@pytest.mark.parametrize("threads", [1, 2])
def test_search_brackets_the_optimum_of_an_uncertain_plant(threads, monkeypatch):
    monkeypatch.setattr(mip, "_FEW_LOTS", 0)
    result = lotwise.solve(case("small-0", method="search", time_limit_seconds=2), threads=threads)
    assert result.lower_bound <= 19648.44 <= result.expected_cost + 0.01 < 19648.44 * 1.02


@pytest.mark.parametrize("method", ["auto", "decomposition"])
def test_a_plant_with_too_many_sequences_is_searched(method):
    request = with_options(generated_plant(24, 2, 4, 8), method=method, time_limit_seconds=1)
    result = lotwise.solve(request, threads=1)
    assert result.method == "search"
    assert ("method_changed" in [w.code for w in result.warnings]) == (method != "auto")
    repriced = lotwise.evaluate(request, result.schedule)
    assert result.expected_cost == pytest.approx(repriced.expected_cost)
    assert repriced.lower_bound < result.lower_bound < result.expected_cost


def full_line(seed, periods=40):
    """One unit a period and no spare period, with a schedule that is never late built in."""
    rng = random.Random(seed)
    demand = {name: [0] * periods for name in "ABCDEF"}
    for period in range(periods):
        demand[rng.choice("ABCDEF")][min(period + rng.choice([0, 0, 1, 4]), periods - 1)] += 1
    cost = {a: {b: rng.randint(100, 200) for b in demand} for a in demand}
    products = [product(*item, holding_cost=10, backorder_cost=10_000) for item in demand.items()]
    return plant(periods, products, machine("ABCDEF", 1, initial_setup=None, changeover_cost=cost))


@pytest.mark.parametrize("seed", range(4))
def test_a_full_line_is_never_left_late(seed):
    request = with_options(full_line(seed), work_limit=0.7, outlook=False)
    assert lotwise.solve(request).costs.backorder == pytest.approx(0, abs=1e-3)


def chain_of_flushes(**fields):
    """D can only be reached by way of B and then C. Six idle products make it a search."""
    names = "ABCDEFGHIJ"
    allowed = {"AB", "BC", "CD", *(f"A{idle}" for idle in names[4:])}
    cost = {a: {b: 300 if a + b in allowed else None for b in names if b != a} for a in names}
    products = [product(name, [0, 0, 0, 90, 90, 90] if name == "D" else 0) for name in names]
    return plant(6, products, machine(names, changeover_cost=cost, **fields))


@pytest.mark.parametrize(
    "fields", [{}, {"max_lots_per_period": 2}, {"default_changeover_minutes": 60}]
)
@pytest.mark.parametrize("count", [1, 30])
def test_a_changeover_passes_through_products_that_nobody_orders(fields, count):
    request = with_options(chain_of_flushes(**fields), method="search", work_limit=0.5)
    request["scenarios"] = {"count": count}
    if count > 1:
        request["machines"][0]["time_factor"] = {"distribution": "uniform", "low": 0.9, "high": 1}
    assert lotwise.solve(request).expected_cost == pytest.approx(900)


def test_the_bridge_of_the_fault_report_is_found():
    assert lotwise.solve(case("auto-misses-bridge", work_limit=0.5)).expected_cost == 600
