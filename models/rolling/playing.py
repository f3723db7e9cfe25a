"""Plays the horizon along paths of demand and speed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.plant.scenarios import ScenarioSet
from models.pricing.audit import cost_parts, stock_levels
from models.pricing.recourse import Lots
from models.rolling.execution import execute
from models.rolling.policy import Policy, decide
from models.rolling.setting import Setting


class Played(NamedTuple):
    ordered: Floats  # [paths, R, T]
    net_stock: Floats  # [paths, N, T]
    parts: dict[str, Floats]  # [paths] for each kind of cost
    totals: Floats  # [paths]


class Interrupted(Exception):
    """`should_stop` said so before the last period."""


def play(
    setting: Setting,
    policy: Policy,
    paths: ScenarioSet,
    should_stop: Callable[[], bool] = lambda: False,
) -> Played:
    plant = setting.plant
    ordered, regular, overtime = np.zeros((3, *paths.minutes_per_unit.shape))
    stock = np.tile(plant.numbers.opening_stock, (paths.size, 1))
    for t in range(plant.period_count):
        if should_stop():
            raise Interrupted
        if t % setting.commit_periods == 0:
            expected = (
                paths.demand[..., t] if setting.own_demand_known else setting.mean_demand[:, t]
            )
            ordered[..., t : t + setting.commit_periods] = decide(
                setting, policy, t, stock, expected
            )
        lots = execute(setting, t, ordered[..., t], paths.minutes_per_unit[..., t])
        regular[..., t], overtime[..., t] = lots
        made = plant.sum_by_product((lots.regular + lots.overtime)[..., None])[..., 0]
        stock = stock + made - paths.demand[..., t]
    net_stock = stock_levels(plant, paths.demand, regular + overtime)
    parts = cost_parts(plant, setting.setups, Lots(regular, overtime), net_stock)
    return Played(ordered, net_stock, parts, np.sum(list(parts.values()), axis=0))
