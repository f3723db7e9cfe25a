import math

import pytest

import lotwise
from models.orders import problem
from tests.models import brute_force
from tests.models.plants import case, machine, plant, product, random_batch_plant, with_options

pytestmark = pytest.mark.usefixtures("quick_mip")


def tank(demand, multiple, **fields):
    return product("A", demand, lot_multiple=multiple, **fields)


RINSE = {"A": {"B": 10, "C": 10}, "B": {"A": 10, "C": None}, "C": {"A": 10, "B": None}}
# The request, its orders, their cost, and the reasons for its shortages.
PLANTS = {
    "a batch is built ahead": (
        plant(4, [tank([0, 0, 0, 3000], 1000, holding_cost=0.1)], machine("A", 1846)),
        [0, 1000, 1000, 1000], 300, [],
    ),
    "safety stock is worth a batch": (
        plant(3, [tank(0, 100, safety_stock=15, safety_stock_cost=100)], machine("A")),
        [100, 0, 0], 300, [],
    ),
    "a minimum lot that cannot fit spares its neighbour": (
        plant(
            1,
            [product("A", 500), product("B", 50, backorder_cost=10, lot_multiple=1000)],
            machine("AB", 600, min_lot={"B": 50}),
        ),
        [500], 500, ["does_not_fit_a_period"],
    ),
    "a batch would overfill the warehouse": (
        plant(2, [tank([20, 0], 100)], machine("A"), warehouse_capacity=50),
        [0, 0], 4000, ["warehouse"],
    ),
    "tonnes are not rounded": (
        plant(3, [product("A", 0.4)], machine("A", 0.8)), [0.4] * 3, 0, []
    ),
    "a whole unit may not fit": (
        plant(1, [product("A", 1)], machine("A", 0.8)), [0], 100, ["does_not_fit_a_period"]
    ),
    "unless any quantity will do": (
        plant(1, [tank(1, 0)], machine("A", 0.8)), [0.8], 20, ["capacity"]
    ),
    "a small order is cheaper late": (
        plant(6, [tank([10, 0, 0, 0, 0, 0], 100, backorder_cost=8)], machine("A")),
        [0] * 6, 480, ["cheaper_late"],
    ),
    "a changeover is longer than a period": (
        plant(
            2, [product("A", 0), product("B", 5)], machine("AB", default_changeover_minutes=120)
        ),
        [0, 0], 1500, ["does_not_fit_a_period"],
    ),
    "a rinse cannot run twice": (
        plant(
            1,
            [product("A", 10), product("B", 20), product("C", 10)],
            machine("ABC", changeover_minutes=RINSE),
        ),
        [10, 20], 1000, ["no_allowed_changeover"],
    ),
    "minimum utilisation takes a whole batch": (
        plant(1, [tank(10, 40)], machine("A", min_utilization=0.5)), [80], 70, []
    ),
    "a safety stock of 0 pays no shortfall": (
        plant(1, [product("A", 10, safety_stock_cost=7)], machine("A", 5)), [5], 500, ["capacity"]
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", PLANTS)
def test_small_plants_get_the_right_orders_cost_and_reasons(name):
    request, quantities, cost, reasons = PLANTS[name]
    result = lotwise.solve(request, threads=1)
    outlook = result.outlook
    assert [order.quantity for order in outlook.orders] == quantities
    assert (outlook.cost, outlook.paths) == (pytest.approx(cost), 1)
    assert [shortage.reason for shortage in outlook.shortages] == reasons
    assert result.production_orders == [o for o in outlook.orders if o.period == "T1"]
    assert result.status == "optimal"


def test_quick_orders_spare_the_neighbour_too():
    request = PLANTS["a minimum lot that cannot fit spares its neighbour"][0]
    result = lotwise.solve(with_options(request, outlook=False))
    assert [order.quantity for order in result.production_orders] == [500, 0]
    assert [warning.code for warning in result.warnings] == ["order_below_min_lot"]


def test_at_equal_cost_the_fewest_changeover_minutes_win():
    onward = {"A": "B", "B": "C", "C": "D", "D": "A"}
    minutes = {a: {b: 10 if b == onward[a] else 200 for b in onward if b != a} for a in onward}
    products = [product(name, 100) for name in onward]
    result = lotwise.solve(plant(3, products, machine("ABCD", 2400, changeover_minutes=minutes)))
    assert [load.changeover_minutes for load in result.outlook.load] == [30, 30, 30]


def test_the_rows_are_those_of_the_orders():
    line = machine("AB", 70, default_changeover_minutes=5, overtime_minutes=20)
    products = [tank([30, 30], 40, overtime_cost=1), product("B", [40, 0], overtime_cost=2)]
    outlook = lotwise.solve(plant(2, products, line), threads=1).outlook
    assert [(row.production.mean, row.inventory.mean) for row in outlook.stock] == [
        (40, 10), (40, 20), (40, 0), (0, 0)
    ]  # fmt: skip
    assert [(row.production_minutes, row.overtime_minutes) for row in outlook.load] == [
        (65, 15), (40, 0)
    ]  # fmt: skip
    assert (outlook.costs.overtime, outlook.fill_rate) == (15, {"A": 1, "B": 1})


def test_under_uncertainty_it_is_what_simulate_finds():
    result = lotwise.solve(case("brake"), threads=1)
    found = lotwise.analyze("simulate", case("brake"), threads=1).policies["recommended"]
    outlook = result.outlook
    assert (outlook.cost, outlook.low, outlook.high) == pytest.approx(
        tuple(dict(found.cost).values()), rel=1e-4
    )
    assert outlook.fill_rate == pytest.approx(found.fill_rates, abs=1e-4)
    assert result.kpis.fresh_cost.high < outlook.low
    assert len(outlook.orders) == len(result.lots)


def test_one_draw_does_not_make_demand_certain():
    item = product("A", {"distribution": "uniform", "low": 0, "high": 100}, backorder_cost=3)
    outlook = lotwise.solve(plant(1, [item], machine("A"), scenarios={"count": 1})).outlook
    assert outlook.orders[0].quantity == pytest.approx(75, abs=4)
    assert outlook.low < 37.5 < outlook.high


def test_a_short_lookahead_still_builds_ahead_of_a_shutdown(monkeypatch):
    item = product("A", {"distribution": "normal", "mean": 50, "std": 5}, regular_cost=200)
    request = plant(24, [item], machine("A", [80] * 14 + [0] * 7 + [80] * 3))
    whole = lotwise.solve(request, threads=1).outlook
    monkeypatch.setattr(problem, "_LONGEST_LOOKAHEAD", 4)
    short = lotwise.solve(request, threads=1).outlook
    assert short.cost == pytest.approx(whole.cost, rel=0.005)
    assert short.orders != whole.orders


@pytest.mark.parametrize("seed", range(30))
def test_orders_under_uncertainty_keep_the_rules_at_the_forecast_or_say_so(seed):
    request = random_batch_plant(seed, products=3, periods=3, machines=2, extras=True)
    (forecast,) = request["scenarios"]["explicit"]
    explicit = [
        forecast
        | {
            "probability": 0.5,
            "demand": {
                name: [x * factor for x in by_period]
                for name, by_period in forecast["demand"].items()
            },
        }
        for factor in (0.8, 1.2)
    ]
    uncertain = with_options(request, time_limit_seconds=2) | {"scenarios": {"explicit": explicit}}
    try:
        result = lotwise.solve(uncertain, threads=1)
    except lotwise.RuleConflict:
        return
    is_bent = {"orders_bend_rule", "order_below_min_lot"} & {w.code for w in result.warnings}
    assert (brute_force.cost_of_orders(request, result) == math.inf) == bool(is_bent)
    if is_bent:
        assert brute_force.scenario_cost(request, result.schedule, forecast, {}) == math.inf


@pytest.mark.parametrize(("space", "codes"), [(20, ["warehouse_overflows"]), (200, [])])
def test_a_warehouse_that_low_demand_would_overfill_is_reported(space, codes):
    item = product("A", {"distribution": "uniform", "low": 0, "high": 100})
    result = lotwise.solve(plant(2, [item], machine("A"), warehouse_capacity=space), threads=1)
    assert [warning.code for warning in result.warnings] == codes


@pytest.mark.parametrize("multiple", [3e-10, 1 / 3, 1e11])
def test_any_multiple_passes_the_audit(multiple):
    outlook = lotwise.solve(plant(2, [tank(1e-3, multiple)], machine("A")), threads=1).outlook
    assert outlook.cost <= 0.3 + 1e-9
