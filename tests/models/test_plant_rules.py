"""The rules that Lotwise adds to the paper's: one small plant each, worked out by hand."""

import pytest

import lotwise
from tests.models.plants import machine, plant, product

TWO = [product("A", 10), product("B", 10)]


def test_parallel_machines_share_a_product_by_unit_cost(solve):
    cheap, dear = machine("A", unit_cost={"A": 1}), machine("A", name="old", unit_cost={"A": 3})
    result = solve(plant(1, [product("A", 130)], dear, cheap), 190)
    assert {lot.machine: lot.quantity.mean for lot in result.lots} == {"old": 30, "line": 100}


def test_machines_that_share_nothing_add_up(solve):
    products = [product(name, 10) for name in "ACBD"]
    first = machine("AB", default_changeover_cost=5)
    second = machine("DC", name="other", default_changeover_cost=7)
    result = solve(plant(1, products, second, first), 12)
    assert result.schedule == {"other": [["D", "C"]], "line": [["A", "B"]]}


def test_a_minimum_lot_is_owed_after_a_changeover_only(solve):
    solve(plant(1, TWO, machine("AB", min_lot={"A": 50, "B": 25})), 15)


def test_a_free_first_setup_owes_its_minimum_lot(solve):
    solve(plant(1, [product("A", 10)], machine("A", initial_setup=None, min_lot={"A": 25})), 15)


def test_a_machine_that_starts_shut_down_owes_no_first_lot(solve):
    line = machine("A", [0, 100], initial_setup=None, min_lot={"A": 25})
    solve(plant(2, [product("A", [0, 10])], line), 0)


def test_overtime_counts_towards_a_minimum_lot(solve):
    products = [product("A", 0, overtime_cost=1), product("B", 110, overtime_cost=1)]
    solve(plant(1, products, machine("AB", max_overtime_ratio=0.2, min_lot={"B": 115})), 20)


def test_a_maximum_lot_is_built_ahead_of_or_left_to_another_machine(solve):
    line, item = machine("A", max_lot={"A": 30}), product("A", [10, 60])
    result = solve(plant(2, [item], line), 20 + 10 * 100)
    assert [lot.quantity.mean for lot in result.lots] == [30, 30]
    solve(plant(2, [item], line, machine("A", name="old", unit_cost={"A": 5})), 20 + 10 * 5)


def test_overtime_counts_towards_a_maximum_lot(solve):
    line = machine("A", max_overtime_ratio=0.5, max_lot={"A": 120})
    solve(plant(1, [product("A", 140, overtime_cost=2)], line), 20 * 2 + 20 * 100)


def test_a_maximum_lot_of_zero_stops_the_product_on_that_machine(solve):
    line = machine("AB", overtime_minutes=10, max_lot={"A": 0})
    solve(plant(1, [product(name, 10, overtime_cost=1) for name in "AB"], line), 1000)


def test_maximum_lots_make_a_machine_change_over_to_stay_busy(solve):
    line = machine("AB", min_utilization=0.5, max_lot={"A": 30}, default_changeover_cost=7)
    result = solve(plant(1, [product("A", 30), product("B", 0)], line), 7 + 20)
    assert result.schedule == {"line": [["A", "B"]]}


def test_maximum_lots_that_cannot_fill_the_minimum_utilization_are_a_conflict():
    request = plant(1, TWO, machine("AB", min_utilization=0.5, max_lot={"A": 20, "B": 20}))
    with pytest.raises(lotwise.RuleConflict, match=r"'line', period 'T1'.*max_lot.*min_util"):
        lotwise.solve(request)


@pytest.mark.parametrize(
    ("max_lot", "message"),
    [({"A": 4}, "min_lot"), ({"A": -1}, "or equal to 0"), ({"a": 9}, "did you mean 'A'")],
)
def test_a_faulty_maximum_lot_is_named(max_lot, message):
    with pytest.raises(lotwise.InvalidRequest) as refused:
        lotwise.solve(plant(1, TWO, machine("AB", min_lot={"A": 5}, max_lot=max_lot)))
    (error,) = refused.value.errors
    assert error.field == f"machines[0].max_lot.{next(iter(max_lot))}"
    assert message in error.message


def test_lots_a_period_include_the_one_carried_in(solve):
    products = [*TWO, product("C", 3)]
    solve(plant(1, products, machine("ABC", max_lots_per_period=2)), 300)


def test_the_warehouse_limits_building_ahead(solve):
    products = [product("A", [0, 30]), product("B", [0, 30])]
    solve(plant(2, products, machine("AB", [100, 0]), warehouse_capacity=50), 1050)


def test_a_product_pair_overrides_its_family_which_overrides_the_default(solve):
    families = dict(zip("ABCD", "xxyz", strict=True))
    products = [product(name, 1, family=family) for name, family in families.items()]
    line = machine(
        "ABCD",
        family_changeover_cost={"x": {"x": 1, "y": 50}},
        changeover_cost={"B": {"C": 2}},
        default_changeover_cost=20,
    )
    assert solve(plant(1, products, line), 23).schedule == {"line": [list("ABCD")]}


def test_overtime_as_minutes(solve):
    item = product("A", 150, overtime_cost=2)
    result = solve(plant(1, [item], machine("A", overtime_minutes=30)), 2060)
    assert result.kpis.load[0].overtime_minutes == 30


def test_overtime_minutes_and_ratio_both_hold(solve):
    line = machine("A", overtime_minutes=[30, 10], max_overtime_ratio=0.2)
    solve(plant(2, [product("A", [125, 110], overtime_cost=0)], line), 1000)


def test_a_shutdown_has_no_overtime(solve):
    solve(plant(1, [product("A", 1, overtime_cost=0)], machine("A", 0, overtime_minutes=30)), 100)


def test_falling_short_of_safety_stock_costs(solve):
    item = product("A", 90, safety_stock=25, safety_stock_cost=4)
    result = solve(plant(1, [item], machine("A")), 70)
    assert (result.costs.holding, result.costs.backorder) == pytest.approx((10, 60))


def test_a_cost_for_final_backlog_keeps_demand_from_being_dropped(solve):
    assert solve(plant(1, [product("A", 1, regular_cost=150)], machine("A")), 100).warnings
    item = product("A", 1, regular_cost=150, final_backorder_cost=60)
    assert not solve(plant(1, [item], machine("A")), 150).warnings


def test_final_stock_has_a_value(solve):
    item = product("A", 10, regular_cost=5, initial_inventory=30, final_inventory_value=4)
    solve(plant(1, [item], machine("A")), -60)


def test_a_pin_is_kept_and_prepared_for(solve):
    line = machine("AB", default_changeover_cost=5, pinned_sequences={"T2": ["B", "A"]})
    result = solve(plant(2, [product("A", 10), product("B", 0)], line), 10)
    assert result.schedule == {"line": [["A", "B"], ["B", "A"]]}


def test_a_blocked_product_is_built_ahead(solve):
    solve(plant(2, [product("A", 10, blocked_periods=["T2"])], machine("A")), 10)


BLOCKED = [product("A", 10), product("B", 10, blocked_periods=["T2"])]
FORBIDDEN = {"A": {"B": None}, "B": {"A": 0}}


@pytest.mark.parametrize(
    ("products", "fields", "period", "rule"),
    [
        (TWO, {"pinned_sequences": {"T1": ["B"]}}, "T1", "initial_setup"),
        (TWO, {"pinned_sequences": {"T1": ["A"], "T2": ["B"]}}, "T1", "pinned_sequences"),
        (TWO, {"pinned_sequences": {"T2": ["B"]}, "changeover_cost": FORBIDDEN}, "T1", "forbidden"),
        (TWO, {"pinned_sequences": {"T2": ["A", "B"]}, "max_lots_per_period": 1}, "T2", "max_lots"),
        (TWO, {"pinned_sequences": {"T2": ["A", "B"]}, "min_lot": {"B": 101}}, "T2", "min_lot"),
        (TWO, {"initial_setup": None, "min_lot": {"A": 101, "B": 101}}, "T1", "min_lot"),
        (BLOCKED, {"pinned_sequences": {"T2": ["A", "B"]}}, "T2", "blocked_periods"),
        (BLOCKED, {"pinned_sequences": {"T2": ["B"]}, "min_utilization": 0.5}, "T2", "min_util"),
    ],
)
def test_a_conflict_names_machine_period_and_rule(products, fields, period, rule):
    with pytest.raises(lotwise.RuleConflict, match=f"Machine 'line', period '{period}'.*{rule}"):
        lotwise.solve(plant(2, products, machine("AB", **fields)))


def test_a_warehouse_that_minimum_utilization_overfills_is_a_conflict():
    request = plant(2, TWO, machine("AB", min_utilization=0.5), warehouse_capacity=40)
    with pytest.raises(lotwise.RuleConflict, match=r"'line', period 'T.'.*warehouse_cap.*min_util"):
        lotwise.solve(request)


def test_opening_stock_beyond_the_warehouse_is_a_conflict():
    request = plant(1, [product("A", 1, initial_inventory=50)], machine("A"), warehouse_capacity=9)
    with pytest.raises(lotwise.RuleConflict, match=r"'T1'.*warehouse_capacity.*initial_inventory"):
        lotwise.solve(request)


def test_a_minimum_lot_is_cut_in_a_scenario_too_slow_for_it():
    explicit = [{}, {"time_factor": {"line": {"B": 2}}}]
    products = [product("A", 0), product("B", 80)]
    request = plant(1, products, machine("AB", min_lot={"B": 80}), scenarios={"explicit": explicit})
    result = lotwise.evaluate(request, {"line": [["A", "B"]]})
    assert result.expected_cost == pytest.approx(30 * 100 / 2)
    assert "1 of 2 scenarios" in next(w.message for w in result.warnings if w.code == "rule_bent")
    assert lotwise.solve(request).schedule == {"line": [["A"]]}


def test_fresh_draws_that_overfill_the_warehouse_are_counted_and_kept():
    item = product("A", {"distribution": "uniform", "low": 0, "high": 100}, initial_inventory=100)
    request = plant(1, [item], machine("A"), warehouse_capacity=90, scenarios={"count": 2})
    result = lotwise.solve(request)
    fresh = result.kpis.fresh_cost
    assert 0.06 < fresh.draws_with_bent_rules / fresh.draws < 0.14
    assert fresh.low < 50 < fresh.high
    assert "rule_bent_in_fresh_draws" in [warning.code for warning in result.warnings]
