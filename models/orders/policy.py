"""Rules for lot sizes. Each plans the rest of the horizon, and only its first periods are kept."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.problem import OrderProblem
from models.orders.risk import deviations_from, expected_stock_cost, stock_errors
from models.orders.rounding import whole_lots
from models.plant.scenarios import equally_likely
from models.plant.schedule import Setups
from models.pricing.lots import best_lots
from models.second_stage.rules import describe


class Policy(NamedTuple):
    """With the defaults, it plans for mean demand."""

    caution: float | None = None  # plans on expected costs; see `stock_errors`
    buffer: float = 0  # standard deviations of cumulative demand to add to the mean
    urgency: tuple[float, ...] = ()  # by product, a backorder cost to add for its fill rate


def decide(
    problem: OrderProblem, policy: Policy, period: int, stock: Floats, demand: Floats
) -> Floats:
    """[paths, R, committed periods] firm quantities.

    All that a path tells is `stock` [paths, N], net of backlog, and the `demand` [paths, N] to
    expect in this period.
    """
    plant, setups = problem.plant.from_period(period), problem.setups
    arrays = plant.arrays
    if policy.urgency:
        urgent = arrays.backorder_cost + np.array(policy.urgency)[:, None]
        arrays = arrays._replace(backorder_cost=urgent)
    buffer = np.zeros_like(arrays.holding_cost)
    if policy.buffer:
        buffer = policy.buffer * deviations_from(problem, period).cumsum(axis=-1).std(axis=0)
        arrays = arrays._replace(warehouse=np.maximum(arrays.warehouse - buffer.sum(axis=0), 0))
    plant = plant._replace(arrays=arrays)
    stock_cost = None
    if policy.caution is not None:
        stock_cost = expected_stock_cost(arrays, stock_errors(problem, period, policy.caution))

    needs, path_need = np.unique(demand - stock, axis=0, return_inverse=True)
    demands = np.repeat(problem.mean_demand[None, :, period:], len(needs), axis=0)
    demands[..., 0] = needs
    demands += np.diff(buffer, prepend=0.0)
    minutes = np.repeat(problem.mean_minutes[None, :, period:], len(needs), axis=0)
    scenarios = equally_likely(demands, minutes)
    later = Setups(setups.state[:, period:].copy(), setups.minutes[:, period:].copy(), 0.0)
    stage = describe(plant, scenarios, stock_cost)
    lots, _ = best_lots(plant, stage, scenarios, later, problem.threads)

    planned = (lots.regular + lots.overtime)[..., : problem.commit_periods]
    start_stock = -needs + problem.mean_demand[:, period]
    return whole_lots(problem, period, planned, start_stock, stage.lot_range)[path_need.ravel()]
