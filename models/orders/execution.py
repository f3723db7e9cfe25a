"""Runs orders at the speed and in the time that the line really has."""

import numpy as np

from models.arrays import Floats
from models.orders.problem import OrderProblem
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Lots, production_room
from models.pricing.audit import Priced, audit, check_steps


def audit_orders(problem: OrderProblem, quantity: Floats, in_steps: bool = True) -> Priced:
    """Checks and prices orders [R, T] at mean demand and speed."""
    plant = problem.plant
    if in_steps:
        check_steps(plant, quantity)
    runs = (execute(problem, t, q[None], problem.mean) for t, q in enumerate(quantity.T))
    overtime = np.stack([lots.overtime for lots in runs], axis=-1)
    lots, no_worth = Lots(quantity - overtime, overtime), 0 * plant.arrays.capacity
    return audit(plant, problem.mean, problem.sequences, problem.setups, lots, no_worth)


def execute(problem: OrderProblem, period: int, ordered: Floats, paths: ScenarioSet) -> Lots:
    """All are [paths, R]. Lots run in their order, and the period's end cuts the last ones."""
    plant, arrays, now = problem.plant, problem.plant.arrays, slice(period, period + 1)
    minutes, capacity = paths.minutes_per_unit[..., period], paths.capacity[..., period]
    room = problem.room[:, period, None, None]
    if arrays.breaks_down.any():
        changeovers = problem.setups.minutes[:, now]
        room = production_room(plant.within(now), changeovers, capacity[..., None]).swapaxes(0, 1)
    made, overtime = np.zeros_like(ordered), np.zeros_like(ordered)
    for machine, by_period in enumerate(problem.sequences):
        routes = list(by_period[period])
        work = ordered[:, routes] * minutes[:, routes]
        before = work.cumsum(axis=1) - work
        fits = before + work <= room[machine] * (1 + 1e-9)
        done = np.where(fits, work, np.maximum(room[machine] - before, 0))
        made[:, routes] = np.where(fits, ordered[:, routes], done / minutes[:, routes])
        if plant.has_overtime(machine):
            premium = (arrays.overtime_cost - arrays.regular_cost)[routes]
            premium = premium / problem.mean_minutes[routes, period]
            overtime[:, routes] = _overtime_minutes(
                problem, (machine, period), capacity[:, machine], done, premium
            )
    overtime = np.minimum(overtime / minutes, made)
    return Lots(made - overtime, overtime)


def _overtime_minutes(
    problem: OrderProblem, cell: tuple[int, int], capacity: Floats, work: Floats, premium: Floats
) -> Floats:
    """Gives the overtime that is needed to the lots where it is cheapest, and more if it saves."""
    arrays, (machine, period) = problem.plant.arrays, cell
    busy = work.sum(axis=1) + problem.setups.minutes[machine, period]
    needed = np.maximum(busy - capacity, 0)
    above_minimum = np.maximum(busy - arrays.min_utilization[machine] * capacity, 0)
    allowed = np.minimum(above_minimum, arrays.overtime_limit[machine, period])
    overtime = np.zeros_like(work)
    for k in np.argsort(premium, kind="stable"):
        wanted = np.maximum((allowed if premium[k] < 0 else needed) - overtime.sum(axis=1), 0)
        overtime[:, k] = np.minimum(wanted, work[:, k] * (1 - arrays.regular_share[machine]))
    return overtime
