"""Rules for lot sizes. Each plans the rest of the horizon, and only its first periods are kept."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.plant.scenarios import equally_likely
from models.plant.schedule import Setups
from models.pricing.pricer import best_lots
from models.pricing.recourse import build_recourse
from models.rolling.risk import deviations_from, expected_cost_pieces, stock_errors
from models.rolling.rounding import whole_lots
from models.rolling.setting import Setting


class Policy(NamedTuple):
    """With the defaults, it plans for mean demand."""

    caution: float | None = None  # plans on expected costs; see `stock_errors`
    buffer: float = 0  # standard deviations of cumulative demand to add to the mean
    urgency: tuple[float, ...] = ()  # by product, a backorder cost to add for its fill rate


def decide(setting: Setting, policy: Policy, period: int, stock: Floats, demand: Floats) -> Floats:
    """[paths, R, committed periods] firm quantities.

    All that a path tells is `stock` [paths, N], net of backlog, and the `demand` [paths, N] to
    expect in this period.
    """
    plant, setups = setting.plant.from_period(period), setting.setups
    numbers = plant.numbers
    if policy.urgency:
        urgent = numbers.backorder_cost + np.array(policy.urgency)[:, None]
        numbers = numbers._replace(backorder_cost=urgent)
    buffer = np.zeros_like(numbers.holding_cost)
    if policy.buffer:
        buffer = policy.buffer * deviations_from(setting, period).cumsum(axis=-1).std(axis=0)
        numbers = numbers._replace(warehouse=np.maximum(numbers.warehouse - buffer.sum(axis=0), 0))
    plant = plant._replace(numbers=numbers)
    pieces = None
    if policy.caution is not None:
        pieces = expected_cost_pieces(numbers, stock_errors(setting, period, policy.caution))

    needs, path_need = np.unique(demand - stock, axis=0, return_inverse=True)
    demands = np.repeat(setting.mean_demand[None, :, period:], len(needs), axis=0)
    demands[..., 0] = needs
    demands += np.diff(buffer, prepend=0.0)
    minutes = np.repeat(setting.mean_minutes[None, :, period:], len(needs), axis=0)
    scenarios = equally_likely(demands, minutes)
    later = Setups(setups.state[:, period:].copy(), setups.minutes[:, period:].copy(), 0.0)
    recourse = build_recourse(plant, scenarios, pieces)
    lots, _ = best_lots(plant, recourse, scenarios, later, setting.threads)

    planned = (lots.regular + lots.overtime)[..., : setting.commit_periods]
    start_stock = -needs + setting.mean_demand[:, period]
    return whole_lots(setting, period, planned, start_stock)[path_need.ravel()]
