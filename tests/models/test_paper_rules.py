"""One small plant a rule, with its optimum worked out by hand."""

import pytest

from tests.models.plants import machine, plant, product


def test_stock_is_built_before_a_shutdown(solve):
    result = solve(plant(2, [product("A", 30)], machine("A", [100, 0])), 30)
    assert [lot.quantity.mean for lot in result.lots] == [60, 0]
    assert [load.utilization for load in result.kpis.load] == [0.6, None]


def test_zero_demand_costs_nothing(solve):
    result = solve(plant(2, [product("A", 0)], machine("A")), 0)
    assert result.gap == 0
    assert result.kpis.fill_rate == {"A": 1}


def test_a_plant_that_never_runs_backorders_everything(solve):
    assert solve(plant(2, [product("A", 1)], machine("A", 0)), 300).kpis.utilization is None


def test_backlog_is_served_late_and_lowers_the_fill_rate(solve):
    result = solve(plant(2, [product("A", [120, 0])], machine("A")), 2000)
    assert result.kpis.fill_rate["A"] == pytest.approx(100 / 120)


def test_opening_stock_and_backlog_are_netted(solve):
    item = product("A", 10, initial_inventory=25, initial_backorder=5, regular_cost=3)
    solve(plant(3, [item], machine("A")), 10 + 30)


def test_downtime_removes_capacity(solve):
    solve(plant(1, [product("A", 100)], machine("A", downtime_share=0.1)), 1000)


def test_overtime_is_a_ratio_of_regular_units(solve):
    item = product("A", 130, regular_cost=1, overtime_cost=2)
    result = solve(plant(1, [item], machine("A", max_overtime_ratio=0.2)), 1140)
    assert dict(result.costs) == pytest.approx(
        {
            "changeover": 0,
            "holding": 0,
            "regular": 100,
            "overtime": 40,
            "backorder": 1000,
            "scrap": 0,
        }
    )


def test_minimum_utilization_forces_stock_and_says_so(solve):
    result = solve(plant(1, [product("A", 10)], machine("A", min_utilization=0.6)), 50)
    (warning,) = result.warnings
    assert (warning.code, warning.machine) == ("min_utilization_forces_stock", "line")
    assert "50 units" in warning.message


def test_changeovers_take_minutes_and_cost_by_the_hour(solve):
    line = machine("AB", default_changeover_minutes=30, changeover_cost_per_hour=10)
    solve(plant(1, [product("A", 40), product("B", 40)], line), 1005)


def test_the_cheapest_order_is_chosen(solve):
    cost = {"A": {"B": 9, "C": 1}, "B": {"A": 0, "C": 9}, "C": {"A": 0, "B": 2}}
    result = solve(
        plant(1, [product(n, 5) for n in "ABC"], machine("ABC", changeover_cost=cost)), 3
    )
    assert result.schedule == {"line": [["A", "C", "B"]]}


def test_a_forbidden_changeover_is_bypassed(solve):
    cost = {"A": {"B": None, "C": 4}, "B": {"A": 0, "C": 0}, "C": {"A": 0, "B": 4}}
    products = [product("A", 0), product("B", 5), product("C", 0)]
    result = solve(plant(1, products, machine("ABC", changeover_cost=cost)), 8)
    assert result.schedule == {"line": [["A", "C", "B"]]}


def test_a_setup_carries_over(solve):
    line = machine("AB", default_changeover_cost=7)
    result = solve(plant(3, [product("A", 0), product("B", 5)], line), 7)
    assert result.schedule == {"line": [["A", "B"], ["B"], ["B"]]}


def test_a_free_first_setup_costs_nothing(solve):
    line = machine("AB", default_changeover_cost=7, initial_setup=None)
    assert solve(plant(1, [product("A", 0), product("B", 5)], line), 0).schedule == {
        "line": [["B"]]
    }


def test_scenarios_share_a_schedule_but_not_lots(solve):
    explicit = [
        {"probability": 0.8, "demand": {"A": 50}},
        {"probability": 0.2, "demand": {"A": 60}, "time_factor": {"line": {"A": 2}}},
    ]
    result = solve(
        plant(1, [product("A", None)], machine("A"), scenarios={"explicit": explicit}), 200
    )
    assert dict(result.stock[0].backorder) == {"mean": 2, "p10": 0, "p90": 10}
    assert (result.kpis.cost_percentiles.p50, result.kpis.cost_percentiles.p90) == (
        0,
        pytest.approx(1000),
    )
    assert result.kpis.fresh_cost is None
