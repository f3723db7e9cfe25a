"""Receipts, lead times, bad units, shelf life, breakdowns and clean starts, worked out by hand."""

import pytest

import lotwise
from models.planning import request_warnings
from models.schema import parse_request
from tests.models.plants import machine, plant, product, with_options


def values(*numbers):
    return {"distribution": "empirical", "values": list(numbers)}


def column(rows, field):
    return [getattr(getattr(row, field), "mean", getattr(row, field)) for row in rows]


def clean(products, **fields):
    return machine(products, keeps_setup=False, **fields)


def test_a_receipt_serves_a_backlog_if_that_is_cheaper_than_making_it(solve):
    item = product("A", [30, 10], receipts=[0, 50], backorder_cost=2, regular_cost=5)
    result = solve(plant(2, [item], machine("A")), 30 * 2 + 10)
    assert column(result.stock, "arrivals") == [0, 50]
    solve(plant(2, [item | {"backorder_cost": 20}], machine("A")), 30 * 5 + 40)


def test_a_lot_arrives_after_its_lead_time_and_pays_no_holding_meanwhile(solve):
    item = product("A", [5, 0, 40], lead_time=2, regular_cost=1, final_inventory_value=1.5)
    result = solve(plant(3, [item], machine("A")), 2 * 5 * 100 + 45)
    orders = [(order.quantity, order.usable_in) for order in result.outlook.orders]
    assert orders == [(45, "T3"), (0, None), (0, None)]
    (late,) = result.outlook.shortages
    assert (late.reason, late.periods, late.quantity) == ("lead_time", ["T1", "T2"], 5)


def test_minutes_and_costs_count_the_units_started(solve):
    item = product("A", [40, 90], good_share=0.8, regular_cost=1, lot_multiple=0)
    result = solve(plant(2, [item], machine("A")), 130 / 0.8 + 10)
    assert column(result.outlook.orders, "quantity") == pytest.approx([62.5, 100])
    assert column(result.outlook.orders, "good_quantity") == pytest.approx([50, 80])


def test_a_drawn_good_share_reaches_the_scenarios_and_the_orders(solve):
    item = product("A", 40, good_share=values(0.5, 1), regular_cost=1)
    result = solve(plant(1, [item], machine("A"), scenarios={"count": 2}), (80 + 40) / 2)
    assert result.production_orders[0].quantity == pytest.approx(80, abs=1)
    assert result.outlook.low < 80 + 40 / 2 < result.outlook.high + 1


def test_opening_stock_is_held_to_the_end_of_its_life_and_then_scrapped(solve):
    item = product("A", 10, initial_inventory=100, shelf_life_periods=2, scrap_cost=0.5)
    result = solve(plant(4, [item], machine("A")), 90 + 80 + 70 * 0.5)
    assert column(result.stock, "scrap") == column(result.outlook.stock, "scrap") == [0, 0, 70, 0]
    assert result.costs.scrap == result.outlook.costs.scrap == 35
    assert column(result.outlook.orders, "quantity") == [0, 0, 0, 10]


def test_a_shelf_life_limits_building_ahead(solve):
    item = product("A", [0, 0, 250], shelf_life_periods=1)
    result = solve(plant(3, [item], machine("A")), 100 + 50 * 100)
    (late,) = result.outlook.shortages
    assert (late.reason, late.quantity) == ("shelf_life", 50)
    assert "in T1, but it would be scrapped in T2" in late.message


def test_the_oldest_units_go_first_even_where_that_costs_more_holding(solve):
    item = product("A", [0, 30, 0, 0], initial_inventory=10, shelf_life_periods=2)
    line = clean("A", min_lot={"A": 100}, capacity=[0, 100, 0, 0])
    result = solve(plant(4, [item], line), 10 + 80 + 80)
    assert column(result.stock, "scrap") == [0, 0, 0, 80]


def test_a_shelf_life_of_zero_keeps_nothing(solve):
    item = product("A", [10, 10], shelf_life_periods=0, scrap_cost=2)
    solve(plant(2, [item], clean("A", min_lot={"A": 25})), 2 * 15 * 2)


def test_a_clean_line_pays_for_each_start_and_may_stand_idle(solve):
    line = clean("AB", start_cost={"A": 30, "B": 5}, default_changeover_cost=8)
    result = solve(
        plant(3, [product("A", [10, 10, 0]), product("B", [10, 0, 0])], line), 5 + 8 + 10
    )
    assert result.schedule == {"line": [["B", "A"], [], []]}
    assert result.kpis.changeovers == 2


def test_a_clean_start_takes_minutes_and_owes_the_minimum_lot(solve):
    line = clean("A", start_minutes={"A": 30}, changeover_cost_per_hour=2, min_lot={"A": 20})
    result = solve(plant(2, [product("A", [80, 5])], line), 2 + 10 * 100 + 5)
    assert column(result.outlook.orders, "start_minute") == [30, 30]


def test_a_clean_line_can_be_pinned_to_stand_idle(solve):
    line = clean("A", pinned_sequences={"T2": []})
    assert solve(plant(2, [product("A", 10)], line), 10).schedule == {"line": [["A"], []]}


def test_a_plant_with_nothing_to_make_has_no_orders(solve):
    result = solve(plant(2, [product("A", 0)], clean("A", start_cost={"A": 1})), 0)
    assert (result.lots, result.outlook.orders) == ([], [])


def test_a_breakdown_takes_its_share_before_the_changeovers(solve):
    line = machine("AB", downtime_share=values(0, 0.5), default_changeover_minutes=10)
    request = plant(1, [product("A", 0), product("B", 45)], line, scenarios={"count": 2})
    result = solve(request, 5 * 100 / 2)
    assert result.production_orders[-1].overrun_chance == 0.5
    assert [late.reason for late in result.outlook.shortages] == ["breakdowns"]


def test_a_period_that_may_be_lost_whole_still_has_changeovers_and_minimum_lots(solve):
    line = machine("AB", downtime_share=values(0, 1), default_changeover_minutes=10)
    products = [product("A", 0), product("B", 20)]
    request = plant(1, products, line | {"min_lot": {"B": 30}}, scenarios={"count": 2})
    assert solve(request, (20 * 100 + 10) / 2).schedule == {"line": [["A", "B"]]}


@pytest.mark.parametrize("outlook", [True, False])
def test_a_busy_line_gets_orders_for_a_period_without_a_breakdown(outlook):
    line = machine("A", downtime_share=values(0, 0.5))
    result = lotwise.solve(with_options(plant(3, [product("A", 200)], line), outlook=outlook))
    (order,) = result.production_orders
    assert (order.quantity, order.end_minute, order.overrun_chance) == (100, 100, 0.5)
    if outlook:
        assert column(result.outlook.orders, "quantity") == [100, 75, 75]
        assert column(result.outlook.load, "utilization") == [1, 1, 1]
        assert result.outlook.low < 100 * 125 * (1 + 2 + 3) < result.outlook.high


@pytest.mark.parametrize("demand", [30, values(29, 30)])
@pytest.mark.parametrize("batches", [{}, {"lot_multiple": 10}])
@pytest.mark.parametrize(
    ("fields", "orders"),
    [
        ({"shelf_life_periods": 0}, [30, 30, 30]),
        ({"lead_time": 2, "initial_inventory": 60}, [30, 0, 0]),
        ({"good_share": [0, 1, 0], "initial_inventory": 30}, [0, 60, 0]),
    ],
)
def test_no_useless_units_are_ordered_though_they_are_free(fields, orders, batches, demand):
    request = plant(3, [product("A", demand, **fields, **batches)], machine("A"))
    result = lotwise.solve(with_options(request, work_limit=0.2))
    assert column(result.outlook.orders, "quantity") == pytest.approx(orders, abs=1)
    assert column(result.lots, "quantity") == pytest.approx(orders, abs=1.5)


def test_a_product_with_no_good_units_gets_no_absurd_worth():
    item = product("A", 10, good_share=0, initial_inventory=60, regular_cost=2)
    result = lotwise.solve(with_options(plant(4, [item], machine("A")), horizon_end="continue"))
    assert 50 + 40 + 30 + 20 - 20 * 3 < result.expected_cost < 50 + 40 + 30 + 20


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ({"demand": [100, 0], "good_share": [1, 0.2]}, []),
        ({"demand": [0, 110], "good_share": 0.5}, ["demand_exceeds_capacity"]),
        ({"demand": [0, 110], "lead_time": 1}, ["demand_exceeds_capacity"]),
        ({"scrap_cost": 1}, ["scrap_cost_unused"]),
        ({"shelf_life_periods": 1, "initial_inventory": 15}, ["opening_stock_counts_as_fresh"]),
    ],
)
def test_the_warnings_of_a_re_plan(fields, codes):
    previous = {"periods": ["T1"], "schedule": {"line": [["A"]]}}
    request = plant(2, [product("A", 10) | fields], machine("A"), previous_plan=previous)
    assert column(request_warnings(parse_request(request)), "code") == codes


def test_a_distribution_with_one_value_is_that_number():
    def cost(share):
        line = machine("AB", downtime_share=share, default_changeover_minutes=10)
        products = [product(name, 50, good_share=share) for name in "AB"]
        result = lotwise.solve(plant(2, products, line))
        return result.scenario_count, result.expected_cost, result.outlook.cost

    assert cost({"distribution": "uniform", "low": 0.4, "high": 0.4}) == pytest.approx(cost(0.4))


def test_the_mean_downtime_counts_a_draw_above_one_as_one():
    line = machine("A", downtime_share={"distribution": "normal", "mean": 1, "std": 0.1})
    (load,) = lotwise.solve(plant(1, [product("A", 1)], line)).outlook.load
    assert load.capacity_minutes == pytest.approx(100 * 0.1 / (2 * 3.14159) ** 0.5, rel=1e-3)


def test_bad_units_that_may_leave_certain_demand_open_are_named():
    item = product("A", 40, good_share=values(0.2, 1, 1))
    result = lotwise.solve(plant(1, [item], machine("A", 60)))
    assert [late.reason for late in result.outlook.shortages] == ["uncertain_good_share"]


def test_a_full_machine_is_named_in_the_period_of_the_lot_and_in_units_started():
    item = product("A", [0, 60], lead_time=1, good_share=0.5)
    (late,) = lotwise.solve(plant(2, [item], machine("A"))).outlook.shortages
    assert (late.reason, late.periods, late.quantity) == ("capacity", ["T2"], 10)
    assert "is full in T1, and 20 more of 'A'" in late.message


def test_a_start_that_is_longer_than_a_period_is_named():
    request = plant(1, [product("A", 5)], clean("A", start_minutes={"A": 120}))
    (late,) = lotwise.solve(request).outlook.shortages
    assert late.reason == "does_not_fit_a_period"
    assert "Lower start_minutes" in late.message


def test_start_figures_of_a_line_that_keeps_its_setup_are_reported_as_unused():
    result = lotwise.solve(plant(1, [product("A", 5)], machine("A", start_cost={"A": 9})))
    assert (result.expected_cost, column(result.warnings, "code")) == (0, ["start_unused"])


def test_stock_that_would_expire_earns_nothing_when_the_plant_goes_on():
    def final_stock(**fields):
        item = product("A", 10, regular_cost=5, holding_cost=0.1, **fields)
        request = plant(3, [item], clean("A", start_cost={"A": 50}))
        return lotwise.solve(with_options(request, horizon_end="continue")).stock[-1].inventory.mean

    assert final_stock(shelf_life_periods=0) == 0 < final_stock()


@pytest.mark.parametrize(
    ("parameter", "item", "line", "change"),
    [
        ("bad_share", {"good_share": 0.9}, {}, 10 * 100),
        ("bad_share", {"good_share": values(0.8, 1)}, {}, 10 * 100),
        ("downtime", {}, {"downtime_share": values(0, 0.2)}, 10 * 100),
        ("downtime", {}, {"downtime_share": values(0.1)}, 10 * 100),
    ],
)
def test_the_sensitivity_analysis_doubles_a_loss(parameter, item, line, change):
    request = plant(1, [product("A", 100, **item)], machine("A", **line))
    sweeps = [{"parameter": parameter, "values": [1]}]
    finding = lotwise.analyze("sensitivity", request, sweeps=sweeps, threads=1)
    (point,) = finding.sweeps[0].points
    assert point.expected_cost - finding.base.expected_cost == pytest.approx(change)
    assert point.change.low - 1e-6 <= change <= point.change.high + 1e-6


@pytest.mark.parametrize(
    ("item", "line"), [({"shelf_life_periods": 3}, {}), ({}, {"downtime_share": values(0, 1)})]
)
def test_a_shelf_life_or_breakdowns_halve_the_size_limit(item, line):
    def request(item, line):
        names = [f"P{number}" for number in range(40)]
        products = [product(name, 1, **item) for name in names]
        return plant(400, products, machine(names, **line), scenarios={"count": 2})

    assert parse_request(request({}, {})).route_count == 40
    with pytest.raises(lotwise.InvalidRequest, match="30,000 with a shelf life or random downtime"):
        parse_request(request(item, line))


def test_the_sensitivity_analysis_scales_a_calendar():
    shifts = [{"days": ["mon"], "start": "06:00", "end": "08:00"}]
    line = machine("A", None, calendar={"shifts": shifts})
    request = plant(1, [product("A", 200)], line) | {"periods": ["2027-W05"]}
    sweeps = [{"parameter": "capacity", "values": [0.5]}]
    (sweep,) = lotwise.analyze("sensitivity", request, sweeps=sweeps, threads=1).sweeps
    assert sweep.points[0].change.mean == pytest.approx(-60 * 100)


@pytest.mark.parametrize(
    ("item", "line", "field"),
    [
        ({"good_share": 95}, {}, "products[0].good_share"),
        ({"good_share": values(0.9, 95)}, {}, "products[0].good_share.values"),
        ({"receipts": [1, 2, 3]}, {}, "products[0].receipts"),
        ({"lead_time": 1.5}, {}, "products[0].lead_time"),
        ({"shelf_life_periods": -1}, {}, "products[0].shelf_life_periods"),
        (
            {},
            {"downtime_share": {"distribution": "gamma", "mean": 5, "std": 1}},
            "machines[0].downtime_share.mean",
        ),
        ({}, {"keeps_setup": False, "start_cost": {"Z": 1}}, "machines[0].start_cost.Z"),
        ({}, {"pinned_sequences": {"T1": []}}, "machines[0].pinned_sequences.T1"),
    ],
)
def test_a_faulty_figure_is_named(item, line, field):
    with pytest.raises(lotwise.InvalidRequest) as raised:
        lotwise.solve(plant(2, [product("A", 1, **item)], machine("A", **line)))
    assert column(raised.value.errors, "field") == [field]
