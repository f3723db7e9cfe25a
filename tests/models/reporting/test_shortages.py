import contextlib

import numpy as np
import pytest

import lotwise
from tests.models.plants import machine, plant, product
from tests.models.reporting.plans import best_plan, explain, is_relieved, tight_plant

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NO_WAY = {"default_changeover_minutes": 10, "changeover_minutes": {"A": {"B": None}}}


def check(rows, reason, *words):
    (row,) = rows
    assert row.reason == reason
    assert [word for word in words if word not in row.message] == []
    return row


def two(demand, periods=1, line=(), top=(), **fields):
    """The machine is set up for A, which it need not make, and B is in demand."""
    products = [product("A", 0), product("B", demand, **fields)]
    return plant(periods, products, machine("AB", **dict(line)), **dict(top))


def test_a_plan_on_time_has_none():
    assert explain(two(10), "AB", [0, 10]) == []


def test_a_full_machine():
    rows = explain(two([130, 0], 2), "AB|B", [0, [100, 30]])
    row = check(rows, "capacity", "'line' is full in T1", "30 more", "capacity_minutes")
    assert (row.product, row.periods, row.quantity, row.chance) == ("B", ["T1"], 30, 1)


def test_an_opening_backlog_that_stays_open_is_counted_once():
    rows = explain(two(0, 3, initial_backorder=250), "AB|B|B", [0, [100, 100, 50]])
    row = check(rows, "capacity")
    assert (row.periods, row.quantity) == (["T1", "T2"], 150)


def test_a_shutdown():
    rows = explain(two([10, 0], 2, {"capacity": [0, 100]}), "A|AB", [0, [0, 10]])
    check(rows, "capacity", "shut down in T1")


def test_a_line_that_is_slow_on_average():
    slow = {"time_factor": {"distribution": "uniform", "low": 1.2, "high": 1.3}}
    check(explain(two(90, line=slow), "AB", [0, 80]), "capacity", "time_factor of 1.25")


@pytest.mark.parametrize(
    ("line", "fields", "words"),
    [
        ({}, {"lot_multiple": 120}, ["a batch of 120", "120 minutes", "has 100", "lot_multiple"]),
        ({"min_lot": {"B": 5}}, {"lot_multiple": 120}, ["a batch of 120"]),
        ({"minutes_per_unit": {"A": 1, "B": 150}}, {}, ["one unit", "150 minutes"]),
        ({"min_lot": {"B": 130}}, {}, ["minimum lot of 130", "Lower min_lot"]),
        ({"default_changeover_minutes": 110}, {}, ["from 'A' to 'B'", "110 minutes"]),
        ({"default_changeover_minutes": 60, "min_lot": {"B": 50}}, {}, ["share a period"]),
    ],
)
def test_what_is_longer_than_any_period(line, fields, words):
    check(explain(two([0, 20], 2, line, **fields), "A|A"), "does_not_fit_a_period", *words)


def test_a_changeover_back_that_is_too_long():
    line = machine("AB", changeover_minutes={"A": {"B": 5}, "B": {"A": 500}})
    request = plant(2, [product("A", 50), product("B", [5, 0])], line)
    check(explain(request, "A|A", [50]), "does_not_fit_a_period", "from 'B' to 'A'")


def test_a_batch_fits_by_overtime_or_by_an_earlier_changeover():
    overtime = two(120, 1, {"overtime_minutes": 20}, lot_multiple=120)
    for item in overtime["products"]:
        item["overtime_cost"] = 1
    check(explain(overtime, "A"), "not_scheduled")
    earlier = two([0, 90], 2, {"default_changeover_minutes": 50}, lot_multiple=90)
    check(explain(earlier, "A|A"), "not_scheduled")


def test_a_rinse_that_would_be_needed_twice():
    table = {"B": {"C": None}, "C": {"B": None}}
    line = machine("ABC", changeover_minutes=table, default_changeover_minutes=10)
    request = plant(1, [product(name, 10) for name in "ABC"], line)
    row = check(explain(request, "AB", [10, 10]), "no_allowed_changeover", "A > B", "Allow")
    assert row.product == "C"


def test_a_bridge_is_an_allowed_way():
    check(explain(two(10, line=NO_WAY), "A"), "no_allowed_changeover", "'A' to 'B'")
    products = [product("A", 0), product("B", 10), product("C", 0)]
    check(explain(plant(1, products, machine("ABC", **NO_WAY)), "A"), "not_scheduled")


def test_a_blocked_period():
    rows = explain(two([10, 0], 2, blocked_periods=["T1"]), "A|AB", [0, [0, 10]])
    check(rows, "blocked", "Take T1 out")


def test_a_batch_that_would_overfill_the_warehouse():
    request = two([20, 0], 2, {"min_lot": {"B": 60}}, {"warehouse_capacity": 50}, lot_multiple=100)
    check(explain(request, "A|A"), "warehouse", "add 80", "room for 50", "lot_multiple")


def test_the_rest_of_a_batch_that_would_overfill_the_warehouse_later():
    request = two([20, 0], 2, top={"warehouse_capacity": [90, 10]}, lot_multiple=100)
    check(explain(request, "A|A"), "warehouse", "in T2", "room for 10")


def test_a_warehouse_that_stops_building_ahead():
    request = two([0, 150], 2, top={"warehouse_capacity": 20})
    check(explain(request, "AB|B", [0, [20, 100]]), "warehouse", "room for 0")


@pytest.mark.parametrize(
    ("line", "schedule", "made", "reason"),
    [
        ({"pinned_sequences": {"T1": ["A"]}}, "A", 0, "pinned"),
        ({"max_lots_per_period": 1}, "A", 0, "max_lots_per_period"),
        ({"max_lot": {"B": 20}}, "AB", 20, "max_lot"),
        ({"max_lot": {"B": 0}}, "A", 0, "max_lot"),
    ],
)
def test_the_other_limits_are_named(line, schedule, made, reason):
    check(explain(two(30, line=line), schedule, [0, made]), reason, *line)


def test_a_second_obstacle_is_named_too():
    request = two(10, line={"max_lots_per_period": 1}, blocked_periods=["T1"])
    check(explain(request, "A"), "blocked", "Also in the way on 'line': max_lots_per_period")


def test_a_limit_whose_lifting_would_not_be_enough():
    request = two(10, blocked_periods=["T1"], regular_cost=200)
    check(explain(request, "A"), "blocked", "raise backorder_cost too")


def test_lateness_that_costs_less_says_where_it_stops_doing_so():
    def rows(cost):
        return explain(two([10, *[0] * 5], 6, lot_multiple=100, backorder_cost=cost), "A|A|A|A|A|A")

    check(rows(8), "cheaper_late", "costs 540", "holding", "saves 480", "backorder_cost above 9")
    check(rows(9.1), "not_scheduled")


def test_a_schedule_that_lacks_a_lot_or_has_it_too_late():
    line = {"default_changeover_cost": 300}
    check(explain(two(10, line=line), "A"), "not_scheduled", "save about 700")
    check(explain(two([2, 0], 2, line), "A|AB", [0, [0, 2]]), "not_scheduled", "save about 200")
    check(explain(two(2, line=line), "A"), "cheaper_late", "changeovers")


def test_minutes_that_only_fill_minimum_utilisation_are_spare():
    check(explain(two(10, line={"min_utilization": 1}), "A", [100]), "not_scheduled")


def test_the_machine_that_comes_nearest_gives_the_reason():
    request = two(300, line={"capacity": 40}, lot_multiple=50)
    request["machines"].append(machine("B", name="big"))
    check(explain(request, "A / B", [0, 0, 100]), "capacity", "'big'")
    request["machines"][0]["capacity_minutes"] = 500
    check(explain(request, "A / B", [0, 0, 100]), "not_scheduled", "'line'")


def test_rows_are_by_product_and_reason_and_the_dearest_is_first():
    products = [
        product("A", [10, 0, 150], blocked_periods=["T1"], backorder_cost=2, holding_cost=5),
        product("B", [0, 0, 1], lot_multiple=500, backorder_cost=50),
    ]
    rows = explain(plant(3, products, machine("AB")), "A|A|A", [[0, 10, 100]])
    assert [(row.product, row.reason, row.quantity) for row in rows] == [
        ("A", "cheaper_late", 50),
        ("B", "does_not_fit_a_period", 1),
        ("A", "blocked", 10),
    ]


def risky(short_paths, excess, capacity=200):
    demand = np.full((20, 1, 1), 95)
    demand[:short_paths] = 100 + excess
    request = plant(1, [product("A", 100)], machine("A", capacity))
    return explain(request, "A", [100], demand, np.full((20, 1, 1), 100))


@pytest.mark.parametrize(
    ("short_paths", "excess", "is_listed"),
    [(4, 90, False), (6, 10, False), (6, 30, True), (10, 10, True), (12, 0.5, False)],
)
def test_only_likely_or_large_risks_are_listed(short_paths, excess, is_listed):
    assert bool(risky(short_paths, excess)) == is_listed


def test_a_risk_says_what_would_cover_it():
    row = check(risky(10, 10), "uncertain_demand", "50%", "safety_stock")
    assert (row.quantity, row.chance) == (5, 0.5)
    check(risky(10, 10, capacity=100), "uncertain_demand", "is full", "capacity_minutes")


def test_certain_demand_on_a_line_that_may_run_slowly():
    request = plant(1, [product("A", 100)], machine("A"))
    check(explain(request, "A", [100], made=[[[100]], [[80]]]), "slow_line", "'line'")


@pytest.mark.usefixtures("quick_mip")
def test_following_the_advice_nearly_always_reduces_the_shortage():
    relieved, reasons = [], set()
    for seed in range(1000, 1040):
        with contextlib.suppress(lotwise.InvalidRequest, lotwise.RuleConflict):
            rows, backlog = best_plan(request := tight_plant(seed))
            reasons |= {row.reason for row in rows}
            relieved += [is_relieved(request, row, backlog) for row in rows]
    assert len(reasons) >= 6
    assert "not_scheduled" not in reasons  # these plans are optimal
    assert np.mean(relieved) > 0.9


@pytest.mark.parametrize("good_share", [0, [0, 1]])
def test_a_period_in_which_no_unit_is_good(good_share):
    rows = explain(two([10, 0], 2, good_share=good_share), "AB|B", [0, [0, 10]])
    check(rows, "good_share", "None of 'B' that is made in T1 is good")


def test_a_lot_is_sized_for_the_good_share_of_its_own_period():
    rows = explain(two([30, 0], 2, good_share=[0.1, 1]), "AB|B", [0, [100, 20]])
    check(rows, "capacity", "200 more of 'B' take 200 minutes")


def test_lateness_is_weighed_against_the_units_that_have_to_be_started():
    item = {"good_share": [0.25, 1], "regular_cost": 2, "backorder_cost": 1}
    rows = explain(two([10, 0], 2, **item), "AB|B", [0, [0, 10]])
    check(rows, "cheaper_late", "mostly in production", "backorder_cost above 6.")


def test_units_meet_the_demand_of_the_period_in_which_they_expire():
    demand, made = [[[0], [5]], [[0], [15]]], [[[0], [10]]] * 2
    rows = explain(two(10, shelf_life_periods=0), "AB", [0, 10], demand, made)
    assert "scrapped" not in check(rows, "uncertain_demand", "safety_stock").message


@pytest.mark.parametrize(("start", "words"), [(150, "Lower start_minutes"), (60, "the start (60")])
def test_a_long_start_is_not_called_a_changeover(start, words):
    line = {"keeps_setup": False, "start_minutes": {"B": start}, "min_lot": {"B": 50}}
    row = check(explain(two(10, line=line), {"line": [[]]}), "does_not_fit_a_period", words)
    assert "changeover" not in row.message


@pytest.mark.parametrize(
    ("least_good", "most_down", "reason"),
    [(0.99, 0.9, "breakdowns"), (0.2, 0.02, "uncertain_good_share")],
)
def test_of_breakdowns_and_bad_units_the_larger_loss_is_named(least_good, most_down, reason):
    good = {"distribution": "empirical", "values": [least_good, 1]}
    down = {"distribution": "empirical", "values": [0, most_down]}
    request = two(50, line={"downtime_share": down}, good_share=good)
    request |= {"scenarios": {"count": 4}}
    check(lotwise.evaluate(request, {"line": [["A", "B"]]}, threads=1).outlook.shortages, reason)
