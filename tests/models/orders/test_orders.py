import random

import numpy as np
import pytest

import lotwise
from models.orders.policy import Policy
from models.orders.problem import order_problem
from models.orders.simulator import simulate_policy
from models.orders.tuning import USUAL
from models.planning import pricer_for
from models.plant.dates import following_labels, period_dates
from models.plant.scenarios import Stream, draw
from models.plant.schedule import CLOSED, STARTED, production_room
from models.schema import parse_request
from models.solvers.start import first_schedules
from tests.models.plants import case, machine, plant, product, random_plant, with_options

UNIFORM = {"distribution": "uniform", "low": 0, "high": 100}
POLICIES = [USUAL, Policy(), Policy(buffer=1)]


def quantities(request):
    return [order.quantity for order in lotwise.solve(request).production_orders]


def simulate(request, **settings):
    return lotwise.analyze("simulate", request, threads=1, **settings)


def problem_and_paths(data, count, own_demand_known=False):
    request = parse_request(data)
    pricer = pricer_for(request, 1)
    schedule = first_schedules(pricer.plant, pricer.scenarios)[0]
    problem = order_problem(request, pricer.plant, pricer.scenarios, schedule, 1, own_demand_known)
    return problem, draw(request, pricer.plant, count, (Stream.SIMULATION,))


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("known", "commit"), [(False, 1), (True, 1), (False, 3)])
def test_later_demand_never_changes_an_earlier_decision(policy, known, commit):
    problem, paths = problem_and_paths(case("brake", commit_periods=commit), 15, known)
    original = simulate_policy(problem, policy, paths).ordered
    for period in (0, 4, 7):
        demand, minutes = paths.demand.copy(), paths.minutes_per_unit.copy()
        demand[..., period + known :] *= 0.3
        minutes[..., period:] *= 1.3
        changed = simulate_policy(
            problem, policy, paths._replace(demand=demand, minutes_per_unit=minutes)
        ).ordered
        assert (changed[..., : period + 1] == original[..., : period + 1]).all()
        assert (changed != original).any()


@pytest.mark.parametrize("seed", range(25))
def test_orders_are_multiples_that_fit_and_keep_minimum_lots(seed):
    data, rng = (
        random_plant(seed, 4, 5, scenarios=5, machines=2, extras=True, shop_floor=seed >= 15),
        random.Random(seed),
    )
    for item in data["products"]:
        item["lot_multiple"] = rng.choice([1, 1, 2.5])
        item.pop("blocked_periods", None)
    for line in data["machines"]:
        line.pop("pinned_sequences", None)
        line["capacity_minutes"] = [
            minutes + 100 * bool(minutes) for minutes in line["capacity_minutes"]
        ]
    if "warehouse_capacity" in data:  # opening stock that overfills it would be refused
        data["warehouse_capacity"] += sum(
            p["initial_inventory"] + sum(p.get("receipts", [])) for p in data["products"]
        )
    problem, paths = problem_and_paths(with_options(data, commit_periods=1 + seed % 2), 6)
    ordered, arrays = simulate_policy(problem, USUAL, paths).ordered, problem.plant.arrays
    assert (ordered % arrays.lot_step[arrays.product, None] == 0).all()
    assert (ordered[:, problem.setups.state == CLOSED] == 0).all()
    work = problem.plant.sum_by_machine(ordered * problem.mean_minutes)
    room = production_room(problem.plant, problem.setups.minutes, problem.draws.capacity.max(0))
    assert (work <= room + 1e-6).all()
    assert (ordered <= arrays.max_lot[:, None]).all()
    step = arrays.lot_step[arrays.product]
    least = np.minimum(arrays.min_lot, arrays.max_lot.clip(max=1e9) // step * step)
    assert (ordered >= least[:, None] * (problem.setups.state == STARTED)).all()


def test_one_period_is_the_newsvendors_problem():
    item = product("A", UNIFORM, holding_cost=1, backorder_cost=3)
    assert quantities(plant(1, [item], machine("A")))[0] == pytest.approx(75, abs=5)


def test_certain_demand_is_rounded_up_to_the_multiple():
    assert quantities(plant(1, [product("A", 30, lot_multiple=25)], machine("A"))) == [50]
    assert quantities(plant(1, [product("A", 99.5)], machine("A", 99.7))) == [99]


def test_an_order_is_not_rounded_up_past_the_maximum_lot():
    line = machine("A", max_lot={"A": 45})
    assert quantities(plant(1, [product("A", 40, lot_multiple=25)], line)) == [25]


def test_a_multiple_that_cannot_hold_the_minimum_lot_is_reported():
    line = machine("A", initial_setup=None, min_lot={"A": 90})
    result = lotwise.solve(plant(1, [product("A", 90, lot_multiple=60)], line))
    assert result.production_orders[0].quantity == 60
    assert [warning.code for warning in result.warnings] == ["order_below_min_lot"]


def test_an_order_has_its_minutes_overtime_dates_and_chance_of_overrunning():
    speed = {"distribution": "uniform", "low": 0.8, "high": 1.2}
    line = machine("AB", default_changeover_minutes=10, overtime_minutes=20, time_factor=speed)
    products = [product("A", 0, overtime_cost=1), product("B", [100, 0], overtime_cost=1)]
    request = plant(2, products, line) | {"periods": ["2027-W05", "2027-W06"]}
    idle, order = lotwise.solve(request).production_orders
    assert (idle.quantity, order.quantity, order.overtime_quantity) == (0, 100, 10)
    assert (order.start_minute, order.end_minute) == (10, 110)
    assert order.overrun_chance == pytest.approx(0.25, abs=0.01)
    assert (str(order.period_start), str(order.period_end)) == ("2027-02-01", "2027-02-07")
    assert len(quantities(with_options(request, commit_periods=5))) == 3


def test_a_lot_that_does_not_fit_at_the_actual_speed_is_cut():
    explicit = [{"time_factor": {"line": {"A": factor}}} for factor in (0.75, 1.25)]
    problem, paths = problem_and_paths(
        plant(1, [product("A", 100)], machine("A"), scenarios={"explicit": explicit}), 20
    )
    simulated = simulate_policy(problem, USUAL, paths)
    assert set(simulated.ordered.ravel()) == {100}
    assert set(simulated.net_stock.ravel()) == {0, -20}


def test_without_uncertainty_every_rule_costs_what_foresight_does():
    line = machine("AB", [100, 40, 100], default_changeover_cost=9, max_overtime_ratio=0.25)
    request = plant(3, [product(name, 45, overtime_cost=3) for name in "AB"], line)
    costs = [policy.mean_cost for policy in simulate(request, paths=2).policies.values()]
    assert costs == pytest.approx([lotwise.solve(request).expected_cost] * 4)


def test_the_recommended_rule_is_the_one_behind_the_orders_and_beats_the_others():
    found, result = simulate(case("brake"), paths=300), lotwise.solve(case("brake"))
    assert found.production_orders == result.production_orders
    above = {name: policy.above_recommended for name, policy in found.policies.items()}
    assert above["foresight"].high < 0 < above["safety_buffer"].low < above["mean_demand"].low


def test_knowing_a_periods_own_demand_removes_its_risk():
    request = plant(3, [product("A", {"distribution": "poisson", "mean": 20})], machine("A"))
    assert simulate(request, paths=50).policies["recommended"].mean_cost > 10
    assert simulate(request, paths=50, own_demand_known=True).policies["recommended"].mean_cost == 0


def test_a_fill_rate_target_is_met_at_a_cost():
    item = product("A", UNIFORM, holding_cost=1, backorder_cost=1)
    plain, target = (
        plant(3, [item | more], machine("A")) for more in ({}, {"fill_rate_target": 0.97})
    )
    found = simulate(target)
    (check,) = found.fill_rate_targets
    assert check.high >= 0.97 > simulate(plain).policies["recommended"].fill_rate
    assert check.fill_rate < 0.995
    assert found.fill_rate_targets_cost.low > 0
    assert (
        quantities(target)
        == [order.quantity for order in found.production_orders]
        > quantities(plain)
    )


def test_a_fill_rate_target_out_of_reach_says_why():
    request = plant(2, [product("A", UNIFORM, fill_rate_target=0.99)], machine("A", 60))
    (check,) = simulate(request).fill_rate_targets
    assert not check.met
    assert "more capacity on 'line'" in check.reason
    assert "fill_rate_target_missed" in [
        warning.code for warning in lotwise.solve(request).warnings
    ]


def test_an_extra_hour_is_worth_the_backlog_that_it_avoids():
    result = lotwise.solve(plant(2, [product("A", [0, 500])], machine("A")))
    assert [load.extra_hour_worth for load in result.kpis.load] == pytest.approx([99 * 60, 6000])


@pytest.mark.parametrize(
    ("labels", "last_day", "following"),
    [
        (["2027-11", "2027-12"], "2027-12-31", "2028-01"),
        (["2026-W52", "2026-W53"], "2027-01-03", "2027-W01"),
        (["2027-01-04", "2027-01-11"], "2027-01-17", "2027-01-18"),
        (["2028-01-01", "2028-02-01"], "2028-02-29", "2028-03-01"),
        (["T08", "T09"], None, "T10"),
        (["May", "June"], None, None),
    ],
)
def test_labels_give_dates_and_continue(labels, last_day, following):
    dates = period_dates(labels)
    assert (dates and str(dates[-1][1])) == last_day
    assert following_labels(labels, 1) == [following] * bool(following)
