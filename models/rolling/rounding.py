"""Turns planned quantities into whole units or multiples that keep minimum lots and fit."""

import numpy as np

from models.arrays import Floats
from models.plant.schedule import CLOSED, STARTED, production_room
from models.rolling.setting import Setting

_SLACK = 1e-6  # of a multiple, which is the linear program's rounding and not a remainder


def whole_lots(setting: Setting, first_period: int, planned: Floats, stock: Floats) -> Floats:
    """`planned` is [paths, R, periods], and `stock` [paths, N] is that before the first period."""
    plant, product = setting.plant, setting.plant.numbers.product
    room = production_room(plant, setting.setups.minutes)
    firm, ahead = np.zeros_like(planned), np.zeros_like(stock)  # units made beyond the plan
    for offset in range(planned.shape[-1]):
        period = first_period + offset
        made = plant.sum_by_product(planned[..., offset : offset + 1])[..., 0]
        stock = stock + made - setting.mean_demand[:, period]
        for machine, by_period in enumerate(setting.sequences):
            routes = [r for r in by_period[period] if setting.setups.state[r, period] != CLOSED]
            wanted = planned[:, routes, offset]
            stored = np.maximum(stock + ahead, 0).sum(axis=1)
            lots = _rounded(
                setting,
                period,
                routes,
                np.maximum(wanted - ahead[:, product[routes]], 0),
                room[machine, period],
                plant.numbers.warehouse[period] - stored,
            )
            firm[:, routes, offset] = lots
            ahead[:, product[routes]] += lots - wanted
    return firm


def _rounded(
    setting: Setting, period: int, routes: list[int], wanted: Floats, room: float, space: Floats
) -> Floats:
    """One sequence's lots [paths, lots], within `room` minutes and `space` more units of stock."""
    numbers = setting.plant.numbers
    products = numbers.product[routes]
    step = setting.lot_multiple[products]
    minutes = setting.mean_minutes[routes, period] * step
    owed = numbers.min_lot[routes] * (setting.setups.state[routes, period] == STARTED)
    least = np.ceil(owed / step - _SLACK)
    counts = np.maximum(np.floor(wanted / step + _SLACK), least)
    spare = room * (1 + 1e-9) - counts @ minutes

    # Rounding a minimum lot up takes time from the others; as a last resort it is cut itself.
    for floor in (least, np.zeros_like(least)):
        for k in reversed(range(len(routes))):
            cut = np.clip(np.ceil(-spare / minutes[k]), 0, np.maximum(counts[:, k] - floor[k], 0))
            counts[:, k] -= cut
            spare += cut * minutes[k]

    # Up, where it fits and the remainder would cost more late than the surplus does in stock.
    made_in_vain = numbers.regular_cost[routes] * (period == setting.plant.period_count - 1)
    surplus_cost = numbers.holding_cost[products, period] + made_in_vain
    late_cost = numbers.backorder_cost[products, period] - made_in_vain
    space = space - (counts * step - wanted).sum(axis=1)
    for k in np.argsort(-late_cost / setting.mean_minutes[routes, period], kind="stable"):
        remainder = wanted[:, k] / step[k] - counts[:, k]
        pays = (remainder > _SLACK) & (remainder * late_cost[k] > (1 - remainder) * surplus_cost[k])
        up = pays & (spare >= minutes[k]) & (space >= step[k])
        counts[:, k] += up
        spare, space = spare - up * minutes[k], space - up * step[k]
    return np.asarray(counts * step)
