from datetime import date

import numpy as np
import pytest

from models.analysis.variations import request_to_draw_from, varied_scenarios
from models.planning import solve
from models.plant.build import build_plant
from models.plant.dates import days_within
from models.plant.scenarios import Stream, build_scenarios, draw, is_drawn, mean_scenario
from models.replanning import next_request
from models.schema import parse_request
from models.schema.order_ids import order_id

FIRM = [0, 45, 5000]
FORECASTS = [
    {"distribution": "gamma", "mean": [40, 50, 60], "std": 20},
    {"distribution": "normal", "mean": 40, "std": 60},
    {"distribution": "weibull", "scale": 50, "shape": 1.2},
    {"distribution": "poisson", "mean": 46},
    {"distribution": "zero_inflated_gamma", "mean": 40, "std": 50, "zero_share": 0.4},
    {"distribution": "empirical", "values": [10, 50, 90]},
]


def plant_with(scenarios=None, **product):
    request = parse_request(
        {
            "periods": ["2027-W01", "2027-W02", "2027-W03"],
            "products": [{"id": "A", "holding_cost": 1, "backorder_cost": 9, **product}],
            "machines": [{"id": "M", "capacity_minutes": 70, "minutes_per_unit": {"A": 1}}],
            "scenarios": scenarios or {},
            "options": {"commit_periods": 2},
        }
    )
    return request, build_plant(request)


@pytest.mark.parametrize(
    "source",
    [
        {"demand": [30, 50, 70]},
        {"demand": FORECASTS[0]},
        {"scenarios": {"history": {"A": [10, 50, 90]}}},
        {"scenarios": {"explicit": [{"demand": {"A": 10}}, {"demand": {"A": 90}}]}},
    ],
)
def test_every_scenario_has_the_larger_of_orders_and_forecast(source):
    for scenarios in (build_scenarios, lambda *plant: draw(*plant, 50, (Stream.FRESH,))):
        forecast = scenarios(*plant_with(**source)).demand
        demand = scenarios(*plant_with(**source, firm_orders=FIRM)).demand
        assert np.array_equal(demand, np.maximum(forecast, FIRM))


@pytest.mark.parametrize(
    "source",
    [*({"demand": d} for d in FORECASTS), {"scenarios": {"history": {"A": [10, 50, 90]}}}],
)
def test_the_mean_is_that_of_the_larger(source):
    plant = plant_with(**source, firm_orders=FIRM)
    drawn = draw(*plant, 20_000, (Stream.FRESH,), "latin_hypercube").demand.mean(axis=0)
    mean = mean_scenario(*plant).demand[0]
    assert mean == pytest.approx(drawn, rel=1e-3)
    assert mean[0, 2] == FIRM[2]


@pytest.mark.parametrize("scenarios", [None, {"explicit": [{}]}])
def test_firm_orders_alone_are_certain_demand(scenarios):
    request, plant = plant_with(scenarios, firm_orders=FIRM)
    assert not is_drawn(request)
    assert build_scenarios(request, plant).demand.tolist() == [[FIRM]]


def test_a_sweep_of_demand_leaves_firm_orders_as_they_are():
    request, plant = plant_with(demand=40, firm_orders=FIRM)
    forecast = build_scenarios(request_to_draw_from(request, "demand"), plant)
    for change, expected in ((-0.5, [20, 45, 5000]), (0.5, [60, 60, 5000])):
        varied = varied_scenarios(request, plant, forecast, "demand", change)
        assert varied.demand.tolist() == [[expected]]


def test_replanning_moves_firm_orders_and_keeps_order_ids():
    request, _ = plant_with(demand=20, firm_orders=[10, 30, 60])
    first = solve(request)
    assert [order.quantity for order in first.production_orders] == [20, 30]
    moved = next_request(request, first, {"products": {"A": {"initial_inventory": 5}}})
    assert moved.products[0].firm_orders == [30, 60, 0]
    again = solve(moved).production_orders[0]
    assert (again.id, again.quantity) == (first.production_orders[1].id, 25)
    assert (again.start_date, again.end_date) == (date(2027, 1, 11), date(2027, 1, 13))


def test_order_ids_never_change_and_keep_their_parts_apart():
    assert order_id("Press", "2027-01", "007") == "LW-CDUOGQUQDXVJ"
    assert order_id("a-b", "c", "ü") != order_id("a", "b-c", "ü")


@pytest.mark.parametrize(
    ("start", "end", "days"),
    [(0, 0, (4, 4)), (0, 1, (4, 10)), (1 / 7, 3 / 7, (5, 6)), (0.5, 0.6, (7, 8)), (1, 1, (10, 10))],
)
def test_an_orders_days_lie_within_its_period(start, end, days):
    week = date(2027, 1, 4), date(2027, 1, 10)
    assert tuple(day.day for day in days_within(week, start, end)) == days
