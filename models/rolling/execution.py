"""Runs one period's orders at the speed that the line really has."""

import numpy as np

from models.arrays import Floats
from models.plant.schedule import production_room
from models.pricing.recourse import Lots
from models.rolling.setting import Setting


def execute(setting: Setting, period: int, ordered: Floats, minutes: Floats) -> Lots:
    """All are [paths, R]. Lots run in their order, and the period's end cuts the last ones."""
    plant, numbers = setting.plant, setting.plant.numbers
    room = production_room(plant, setting.setups.minutes)[:, period]
    made, overtime = np.zeros_like(ordered), np.zeros_like(ordered)
    for machine, by_period in enumerate(setting.sequences):
        routes = list(by_period[period])
        work = ordered[:, routes] * minutes[:, routes]
        before = work.cumsum(axis=1) - work
        fits = before + work <= room[machine] * (1 + 1e-9)
        done = np.where(fits, work, np.maximum(room[machine] - before, 0))
        made[:, routes] = np.where(fits, ordered[:, routes], done / minutes[:, routes])
        if plant.has_overtime(machine):
            premium = (numbers.overtime_cost - numbers.regular_cost)[routes]
            premium = premium / setting.mean_minutes[routes, period]
            overtime[:, routes] = _overtime_minutes(setting, machine, period, done, premium)
    overtime = np.minimum(overtime / minutes, made)
    return Lots(made - overtime, overtime)


def _overtime_minutes(
    setting: Setting, machine: int, period: int, work: Floats, premium: Floats
) -> Floats:
    """Gives the overtime that is needed to the lots where it is cheapest, and more if it saves."""
    numbers = setting.plant.numbers
    capacity = numbers.capacity[machine, period]
    busy = work.sum(axis=1) + setting.setups.minutes[machine, period]
    needed = np.maximum(busy - capacity, 0)
    above_minimum = np.maximum(busy - numbers.min_utilization[machine] * capacity, 0)
    allowed = np.minimum(above_minimum, numbers.overtime_limit[machine, period])
    overtime = np.zeros_like(work)
    for k in np.argsort(premium, kind="stable"):
        wanted = np.maximum((allowed if premium[k] < 0 else needed) - overtime.sum(axis=1), 0)
        overtime[:, k] = np.minimum(wanted, work[:, k] * (1 - numbers.regular_share[machine]))
    return overtime
