"""Turns planned quantities into whole units or multiples that keep minimum lots and fit."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.problem import OrderProblem
from models.plant.schedule import CLOSED, STARTED, production_room

_SLACK = 1e-6  # of a multiple, which is the linear program's rounding and not a remainder


class _Room(NamedTuple):
    minutes: float
    space: Floats  # [paths] more units of stock
    lot_range: Floats  # [2, lots]


def whole_lots(
    problem: OrderProblem, first_period: int, planned: Floats, stock: Floats, lot_range: Floats
) -> Floats:
    """`planned` is [paths, R, periods], and `lot_range` the second stage's for those periods.
    `stock` [paths, N] is that before the first period."""
    plant, product = problem.plant, problem.plant.arrays.product
    room = production_room(plant, problem.setups.minutes)
    firm, ahead = np.zeros_like(planned), np.zeros_like(stock)  # units made beyond the plan
    for offset in range(planned.shape[-1]):
        period = first_period + offset
        made = plant.sum_by_product(planned[..., offset : offset + 1])[..., 0]
        stock = stock + made - problem.mean_demand[:, period]
        for machine, by_period in enumerate(problem.sequences):
            routes = [r for r in by_period[period] if problem.setups.state[r, period] != CLOSED]
            wanted = planned[:, routes, offset]
            space = plant.arrays.warehouse[period] - np.maximum(stock + ahead, 0).sum(axis=1)
            left = _Room(room[machine, period], space, lot_range[:, routes, offset])
            still_wanted = np.maximum(wanted - ahead[:, product[routes]], 0)
            lots = _rounded(problem, period, routes, still_wanted, left)
            firm[:, routes, offset] = lots
            ahead[:, product[routes]] += lots - wanted
    return firm


def _rounded(
    problem: OrderProblem, period: int, routes: list[int], wanted: Floats, room: _Room
) -> Floats:
    """One sequence's lots [paths, lots]."""
    arrays = problem.plant.arrays
    products = arrays.product[routes]
    step = problem.lot_multiple[products]
    minutes = problem.mean_minutes[routes, period] * step
    owed = room.lot_range[0] * (problem.setups.state[routes, period] == STARTED)
    least, most = np.ceil(owed / step - _SLACK), np.floor(room.lot_range[1] / step + _SLACK)
    counts = np.minimum(np.maximum(np.floor(wanted / step + _SLACK), least), most)
    spare = room.minutes * (1 + 1e-9) - counts @ minutes

    # Rounding a minimum lot up takes time from the others; as a last resort it is cut itself.
    for floor in (least, np.zeros_like(least)):
        for k in reversed(range(len(routes))):
            cut = np.clip(np.ceil(-spare / minutes[k]), 0, np.maximum(counts[:, k] - floor[k], 0))
            counts[:, k] -= cut
            spare += cut * minutes[k]

    # Up, where it fits and the remainder would cost more late than the surplus does in stock.
    made_in_vain = arrays.regular_cost[routes] * (period == problem.plant.period_count - 1)
    surplus_cost = arrays.holding_cost[products, period] + made_in_vain
    late_cost = arrays.backorder_cost[products, period] - made_in_vain
    space = room.space - (counts * step - wanted).sum(axis=1)
    for k in np.argsort(-late_cost / problem.mean_minutes[routes, period], kind="stable"):
        remainder = wanted[:, k] / step[k] - counts[:, k]
        pays = (remainder > _SLACK) & (remainder * late_cost[k] > (1 - remainder) * surplus_cost[k])
        up = pays & (counts[:, k] < most[k]) & (spare >= minutes[k]) & (space >= step[k])
        counts[:, k] += up
        spare, space = spare - up * minutes[k], space - up * step[k]
    return np.asarray(counts * step)
