"""Orders under uncertainty, with stock that ages and lots that are on their way."""

from collections import deque

import numpy as np
import pytest

from benchmarks.one_product import OneProduct
from models.orders.simulator import simulate_policy
from models.orders.stocks import Stocks
from models.orders.tuning import USUAL
from models.planning import pricer_for
from models.pricing.audit import stock_levels
from models.schema import parse_request
from tests.models.orders.test_orders import problem_and_paths, simulate
from tests.models.plants import case, random_plant

DEMAND = (2, 6, 10, 14, 18)


def unit_by_unit(item, demand, good_units):
    """Net stock and scrap by period, from a queue of dated lots."""
    queue, backlog, rows = deque([[0, item["initial_inventory"]]]), item["initial_backorder"], []
    for t, wanted in enumerate(demand):
        start = t - item.get("lead_time", 0)
        queue.append([t, item.get("receipts", [0] * len(demand))[t]])
        queue.append([t, good_units[start] if start >= 0 else 0])
        backlog += wanted
        for lot in queue:
            lot[1], backlog = max(lot[1] - backlog, 0), max(backlog - lot[1], 0)
        scrap = 0
        while queue and t - queue[0][0] >= item.get("shelf_life_periods", np.inf):
            scrap += queue.popleft()[1]
        rows.append((sum(units for _, units in queue) - backlog, scrap))
    return np.array(rows).T


@pytest.mark.parametrize("seed", range(20))
def test_stock_ages_as_in_a_queue_of_lots(seed):
    request = random_plant(seed, products=4, periods=7, scenarios=3, shop_floor=True)
    problem, paths = problem_and_paths(request, 4)
    made = np.random.default_rng(seed).choice([0, 0, 20, 90], paths.demand.shape).astype(float)
    flow, stocks = stock_levels(problem.plant, paths, made), Stocks(problem, paths.size)
    for i, item in enumerate(request["products"]):
        for s in range(paths.size):
            expected = unit_by_unit(item, paths.demand[s, i], made[s, i] * paths.good_share[s, i])
            assert np.array([flow.net[s, i], flow.scrap[s, i]]) == pytest.approx(expected)
    for t in range(7):
        stocks.advance(made[..., t], paths.good_share[..., t], paths.demand[..., t])
        assert stocks.net == pytest.approx(flow.net[..., t])


def test_a_good_share_changes_no_decision_before_its_lot_arrives():
    plant = OneProduct(DEMAND, 40, lead_time=2, good_share=(0.5, 1), opening=25, periods=8)
    problem, paths = problem_and_paths(plant.request(), 10)
    good = paths.good_share.copy()
    good[..., 1] = 0
    original, changed = (
        simulate_policy(problem, USUAL, paths._replace(good_share=share)).ordered
        for share in (paths.good_share, good)
    )
    assert (changed[..., :4] == original[..., :4]).all()
    assert (changed[..., 4] > original[..., 4]).any()


@pytest.mark.parametrize(
    "plant",
    [
        OneProduct(DEMAND, 24, lead_time=1, opening=12, periods=4),
        OneProduct(DEMAND, 24, shelf_life=0, periods=4),
        OneProduct((0, 0, 2, 4, 10, 20), 24, shelf_life=1, holding=0.3, periods=4),
        OneProduct(DEMAND, 40, good_share=(0.5, 1, 1), periods=4),
        OneProduct(DEMAND, 16, downtime=(0, 0, 0, 0.25, 0.5), periods=4),
    ],
)
def test_the_orders_come_close_to_the_best_possible_policy(plant):
    plant = plant._replace(step=2)
    cost = simulate(plant.request() | {"options": {"work_limit": 0.1}}).policies["recommended"].cost
    assert cost.low / 1.03 < plant.best_cost() < cost.high * 1.01


def test_drawn_shares_leave_the_other_draws_as_they_were():
    plain, lossy = case("brake"), case("brake")
    share = {"distribution": "uniform", "low": 0.1, "high": 0.9}
    lossy["products"][0]["good_share"] = lossy["machines"][0]["downtime_share"] = share
    before, after = (pricer_for(parse_request(own), 1).scenarios for own in (plain, lossy))
    assert (before.demand == after.demand).all()
    assert (before.minutes_per_unit == after.minutes_per_unit).all()
    assert abs(np.corrcoef(after.good_share[:, 0].flat, after.capacity.flat)[0, 1]) < 0.1
