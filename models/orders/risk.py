"""By how much stock may differ from the plan, when demand differs from its mean."""

import numpy as np

from models.arrays import Floats, Ints
from models.orders.problem import OrderProblem
from models.plant.schedule import CLOSED


def errors_so_far(problem: OrderProblem, periods: slice) -> Floats:
    """[draws, N, periods + 1] the demand that is still unknown, summed up to each period."""
    deviations = problem.deviations[..., periods].copy()
    deviations[..., 0] *= not problem.own_demand_known
    return np.pad(deviations.cumsum(axis=-1), ((0, 0), (0, 0), (1, 0)))


def stock_errors(problem: OrderProblem, periods: slice, last_lot: Ints, caution: float) -> Floats:
    """[draws, N, periods] by how much stock will fall short of the plan.

    Demand since a product's `last_lot` [N, periods] was set counts in full. Earlier surprises can
    be made up by that lot if there is capacity to spare, so only the share `caution` of them
    counts, and none from before the rule's lookahead.
    """
    total = errors_so_far(problem, periods)
    decided = last_lot - last_lot % problem.commit_periods
    known = np.where(last_lot < 0, 0, decided + problem.own_demand_known)
    forgotten = np.minimum(np.maximum(np.arange(known.shape[1]) + 1 - problem.lookahead, 0), known)
    made_up, old = (np.take_along_axis(total, x[None], axis=-1) for x in (known, forgotten))
    return np.asarray(total[..., 1:] - (1 - caution) * made_up - caution * old)


def last_lots(problem: OrderProblem, periods: slice) -> Ints:
    """[N, periods] the latest of these periods in which the schedule can make it, or -1."""
    arrays = problem.plant.arrays
    can_run = (problem.setups.state != CLOSED) & (arrays.capacity[arrays.machine] > 0)
    has_lot = problem.plant.sum_by_product(can_run[:, periods].astype(float)) > 0
    return np.maximum.accumulate(np.where(has_lot, np.arange(has_lot.shape[1]), -1), axis=1)
