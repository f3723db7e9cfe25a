import numpy as np
import pytest

import lotwise
from models.plant.axes import select
from models.plant.build import build_plant
from models.plant.schedule import Lots, Setups
from models.plant.stock import StockFlow
from models.pricing.audit import cost_parts
from models.schema import parse_request
from models.second_stage.stock import stock_cost
from models.solvers.decomposition.subproblem import Subproblem
from tests.models import brute_force
from tests.models.enumeration import solvable
from tests.models.kernels.test_cuts import cut_value
from tests.models.plants import machine, plant, product, random_plant, with_options
from tests.models.solvers.test_bounds import bounds


def going_on(periods, products, *machines, **fields):
    return with_options(plant(periods, products, *machines, **fields), horizon_end="continue")


def arrays_of(request):
    return build_plant(parse_request(request)).arrays


def made(result, name):
    return pytest.approx([row.production.mean for row in result.stock if row.product == name])


def line(products, cost, capacity=1000, **fields):
    return machine(products, capacity, default_changeover_cost=cost, **fields)


def test_cheap_backorders_no_longer_stop_production(solve):
    products = [product("A", 10, regular_cost=5, backorder_cost=2)]
    assert made(solve(plant(4, products, machine("A")), 160), "A") == [10, 10, 0, 0]
    result = solve(going_on(4, products, machine("A")), 200)
    assert made(result, "A") == [10, 10, 10, 10]
    assert result.warnings == []


def test_overtime_is_not_saved_by_leaving_demand_open(solve):
    item = product("A", 12, regular_cost=5, overtime_cost=9, backorder_cost=1)
    result = solve(going_on(2, [item], machine("A", 10, overtime_minutes=5)), 2 * (50 + 18))
    assert made(result, "A") == [12, 12]


def test_backlog_that_cannot_be_avoided_pays_for_being_made_later(solve):
    item = product("A", [0, 15], regular_cost=5, backorder_cost=1, final_backorder_cost=2)
    result = solve(going_on(2, [item], machine("A", [0, 10])), 50 + 5 * (1 + 2 + 5))
    assert result.costs.backorder == pytest.approx(40)


@pytest.mark.parametrize(("min_lot", "cost"), [(0, 300), (50, 346)])
def test_a_single_order_is_made_though_its_changeover_costs_more_than_its_backlog(
    solve, min_lot, cost
):
    products = [product("A", 0), product("B", [0, 0, 4], backorder_cost=1)]
    result = solve(going_on(3, products, line("AB", 300, min_lot={"B": min_lot})), cost)
    assert made(result, "B") == [0, 0, max(4, min_lot)]


def test_a_single_order_left_open_pays_for_its_whole_batch():
    item = product("A", [10, 0], regular_cost=2, backorder_cost=8, lot_multiple=100)
    arrays = arrays_of(going_on(2, [item], machine("A")))
    assert arrays.backorder_cost[0] == pytest.approx([8, 8 + (100 * 2 + 90) / 10])


def test_the_last_lot_covers_its_whole_cycle(solve):
    # Lots for 4 periods cost 80 / 40 + 1.5 = 3.5 a unit, so stock is worth 3.5, 2.5, 1.5 ...
    products = [product("A", 0), product("B", 10, blocked_periods=["T2"])]
    result = solve(going_on(2, products, line("AB", 80)), 80 + 30 + 20 - 35 - 25)
    assert made(result, "B") == [40, 0]
    assert result.costs.holding == pytest.approx(-10)


@pytest.mark.parametrize("holding", [0, 0.01, 1])
@pytest.mark.parametrize("demand", [10, {"distribution": "gamma", "mean": 10, "std": 10}])
def test_no_changeover_is_made_for_the_credit_alone(holding, demand):
    # The changeover from A is far cheaper than B's usual one.
    costs = {"A": {"B": 20, "C": 500}, "B": {"A": 500, "C": 500}, "C": {"A": 500, "B": 500}}
    item = product("B", demand, holding_cost=holding, regular_cost=3)
    request = going_on(
        1, [product("A", 0), item, product("C", 0)], machine("ABC", changeover_cost=costs)
    )
    arrays = arrays_of(request)
    margin = np.maximum(arrays.end_worth[:, 1, -1] - 3 - holding, 0)
    assert 0 < margin @ arrays.end_width[:, 1, -1] < 20


def test_spare_capacity_is_not_filled_where_holding_is_free(solve):
    item = product("A", 10, regular_cost=5, holding_cost=0)
    result = solve(going_on(3, [item], machine("A", 1e6)), 150)
    assert result.stock[-1].inventory.mean == pytest.approx(0)


@pytest.mark.parametrize(
    "fields",
    [
        {"demand": [10, 10, 10, 10, 0, 0]},
        {"demand": [0, 0, 0, 0, 0, 10]},
        {"demand": 0, "firm_orders": [10] * 6},
    ],
)
def test_stock_for_demand_that_does_not_go_on_has_no_worth(fields):
    products = [product("A", [0, 10, 0, 10, 0, 10]), product("B", 0, regular_cost=5) | fields]
    worth = arrays_of(going_on(6, products, line("AB", 80))).end_worth
    assert worth.any(axis=(0, 2)).tolist() == [True, False]


def test_stock_is_worth_the_more_of_its_use_and_its_final_inventory_value(solve):
    # The 100 units left save 5, 4 and 3 for ten each, and less than the given 2.5 beyond.
    item = product("A", 10, regular_cost=5, initial_inventory=110, final_inventory_value=2.5)
    solve(going_on(1, [item], machine("A")), 100 - (50 + 40 + 30 + 70 * 2.5))


def test_safety_stock_is_useful_stock(solve):
    item = product("A", 10, regular_cost=5, safety_stock=25, safety_stock_cost=2)
    result = solve(going_on(1, [item], machine("A")), 35 * 5 + 25 - 25 * 5)
    assert made(result, "A") == [35]


def test_uncertain_demand_makes_more_stock_useful_whatever_the_seed():
    def widths(std, seed):
        item = product("A", {"distribution": "normal", "mean": 100, "std": std}, regular_cost=5)
        return arrays_of(going_on(4, [item], machine("A"), scenarios={"seed": seed})).end_width

    assert widths(20, 1)[0, 0, -1] == pytest.approx(120, abs=3)
    assert widths(1, 1)[0, 0, -1] == pytest.approx(101, abs=0.2)
    np.testing.assert_equal(widths(20, 1), widths(20, 2))


@pytest.mark.parametrize(("capacity", "is_tight"), [(100, True), (200, False)])
def test_changeover_minutes_give_stock_a_worth_only_on_a_tight_line(capacity, is_tight):
    own = machine("ABC", capacity, default_changeover_minutes=20)
    arrays = arrays_of(going_on(4, [product(name, 25) for name in "ABC"], own))
    assert (arrays.end_worth[0, :, -1] > arrays.holding_cost[:, -1]).tolist() == [is_tight] * 3


def test_the_end_stays_with_the_last_period():
    whole = build_plant(parse_request(going_on(3, [product("A", 9, regular_cost=5)], machine("A"))))
    assert whole.within(slice(2, whole.period_count)).rules_in_use() == {"end_worth"}
    early = whole._replace(arrays=select(whole.arrays, {"T": np.arange(2)}))
    assert early.rules_in_use() == set()
    assert early.arrays.backorder_cost.tolist() == [[100, 100]]


def test_first_orders_stay_when_the_horizon_is_doubled():
    def first_orders(periods, end):
        products = [product("A", 0), product("B", 10, regular_cost=6, backorder_cost=2)]
        request = with_options(plant(periods, products, line("AB", 20)), horizon_end=end)
        orders = lotwise.solve(with_options(request, method="decomposition"), threads=1)
        return sum(order.quantity for order in orders.production_orders)

    assert [first_orders(periods, "paper") for periods in (3, 6)] == [0, 10]
    assert [first_orders(periods, "continue") for periods in (3, 6)] == [10, 10]


@pytest.mark.parametrize("seed", range(30))
def test_the_stock_cost_is_convex_and_agrees_with_the_audit(seed):
    request = random_plant(seed, products=4, periods=1 + seed % 5, machines=2, extras=True)
    own = build_plant(parse_request(with_options(request, horizon_end="continue")))
    cost, levels = stock_cost(own.arrays), np.linspace(-50, 400, 91)
    stocks = levels[:, None, None] * np.ones_like(cost.holding)
    values = np.array([cost.of(stock[None]) for stock in stocks])
    assert np.diff(values, 2, axis=0).min() > -1e-8
    none = np.zeros((len(levels), *own.arrays.blocked.shape))
    parts = cost_parts(
        own,
        Setups(none[0], none[0], 0),
        Lots(none, none),
        StockFlow(stocks, 0 * stocks, stocks, 0 * stocks, 0 * stocks),
    )
    assert values.sum(axis=(1, 2)) + cost.at_zero == pytest.approx(sum(parts.values()))


@pytest.mark.usefixtures("quick_mip", "paths")
@pytest.mark.parametrize("seed", range(400, 424))
def test_methods_cuts_and_bounds_agree_with_enumeration(seed):
    tiny = solvable(seed, scenarios=1 + seed // 6 % 3, horizon_end="continue")
    tolerance = 1e-6 * max(abs(priced.cost) for priced in tiny.valid) + 1e-9
    for method in ("extensive", "decomposition", "search"):
        request = with_options(tiny.request, method=method, time_limit_seconds=1)
        result = lotwise.solve(request, threads=1)
        independent = brute_force.expected_cost(tiny.request, result.schedule)
        assert result.expected_cost == pytest.approx(independent, abs=tolerance)
        assert result.lower_bound <= tiny.optimum + tolerance
        if method != "search":  # which promises no optimum
            assert result.expected_cost == pytest.approx(tiny.optimum, abs=tolerance)
    assert max(bounds(tiny)) <= tiny.optimum + tolerance
    subproblem = Subproblem(tiny.pricer())
    for source in tiny.valid:
        cut, cost, _ = subproblem.solve(source.setups)
        assert cut_value(cut, source.setups) == pytest.approx(cost, abs=tolerance)
        assert all(cut_value(cut, other.setups) <= other.cost + tolerance for other in tiny.valid)
