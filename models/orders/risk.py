"""By how much stock may differ from the plan, when demand and supply differ from their means."""

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.orders.curves import Excess
from models.orders.problem import OrderProblem
from models.orders.supply import can_run
from models.plant.bills import material_cost, with_parents
from models.plant.stock import delayed


def errors_so_far(problem: OrderProblem, periods: slice) -> Floats:
    """[draws, N, periods + 1] unknown demand and lost supply, summed up to each period."""
    deviations = problem.deviations[..., periods].copy()
    deviations[..., 0] *= not problem.own_demand_known
    deviations += problem.supply_errors[..., periods]
    return np.pad(deviations.cumsum(axis=-1), ((0, 0), (0, 0), (1, 0)))


def stock_errors(
    problem: OrderProblem, periods: slice, last_lot: Ints, caution: float, parent_weight: float
) -> Floats:
    """[draws, N, periods] by how much stock will fall short of the plan.

    Demand since a product's `last_lot` [N, periods] was set counts in full. Earlier surprises can
    be made up by that lot if there is capacity to spare, so only the share `caution` of them
    counts, and none from before the rule's lookahead. A component meets its parents' surprises a
    period later, when their lots answer them, and with the weight `parent_weight`.
    """
    total = errors_so_far(problem, periods)
    so_far = total[..., 1:]
    if problem.plant.has_components:
        passed_on = parent_weight * (with_parents(problem.plant, total) - total)
        so_far, total = so_far + passed_on[..., :-1], total + passed_on
    decided = last_lot - last_lot % problem.commit_periods
    known = np.where(last_lot < 0, 0, decided + problem.own_demand_known)
    forgotten = np.minimum(np.maximum(np.arange(known.shape[1]) + 1 - problem.lookahead, 0), known)
    made_up, old = (np.take_along_axis(total, x[None], axis=-1) for x in (known, forgotten))
    return np.asarray(so_far - (1 - caution) * made_up - caution * old)


def last_lots(problem: OrderProblem, periods: slice) -> Ints:
    """[N, periods] the latest of these periods whose lot has arrived by then, or -1."""
    has_lot = _has_lot(problem)[:, periods]
    latest = np.maximum.accumulate(np.where(has_lot, np.arange(has_lot.shape[1]), -1), axis=1)
    return delayed(latest, problem.plant.arrays.lead_time, -1)


def _has_lot(problem: OrderProblem) -> Flags:
    return problem.plant.sum_by_product(can_run(problem.plant, problem.setups)) > 0


def lot_arrives(problem: OrderProblem) -> Flags:
    """[N, T] whether the schedule lets one become usable."""
    return delayed(_has_lot(problem), problem.plant.arrays.lead_time, False)


def expiry(problem: OrderProblem, periods: slice, errors: Floats) -> Excess:
    """Planned stock beyond the demand of its shelf life is scrapped.

    It is judged where a lot arrives. Each such unit has to be made again by the next lot, and the
    demand that it was meant for is late until then. The lots within one shelf life see the same
    units, and share that cost. A component keeps its shelf life as a rule instead.
    """
    plant, arrays, count = problem.plant, problem.plant.arrays, problem.plant.period_count
    life, now = np.minimum(arrays.shelf_life, count), np.arange(count)
    reach = slice(periods.start, periods.stop + life[plant.perishes].max())
    demand = problem.mean_demand[None, :, reach]
    if len(errors) > 1:
        demand = demand + problem.deviations[..., reach]
    so_far = demand.cumsum(axis=-1)
    within_life = (delayed(so_far, -life) - so_far)[..., : errors.shape[-1]].clip(min=0)

    arrives = lot_arrives(problem)
    following = np.minimum.accumulate(np.where(arrives, now, count)[:, ::-1], axis=1)[:, ::-1]
    following = np.pad(following[:, 1:], ((0, 0), (0, 1)), constant_values=count)
    scrapped_in = np.minimum(now + life[:, None], count - 1)
    late = np.pad(arrays.backorder_cost.cumsum(axis=1), ((0, 0), (1, 0)))
    waiting = np.take_along_axis(late, following, 1) - np.take_along_axis(late, scrapped_in + 1, 1)
    unheld = np.take_along_axis(arrays.holding_cost, scrapped_in, 1) * (following > scrapped_in)
    again = plant.least_by_product(arrays.regular_cost) / plant.usual_good_share()
    again += material_cost(plant)
    cost = arrays.scrap_cost[:, None] + again[:, None] * (following < count)
    cost = (cost + waiting.clip(min=0) - unheld).clip(min=0)
    so_far = np.pad(arrives.cumsum(axis=1), ((0, 0), (1, 0)))
    cost /= np.maximum(np.take_along_axis(so_far, scrapped_in + 1, 1) - so_far[:, :-1], 1)
    applies = arrives & (now + life[:, None] < count) & ~plant.is_component[:, None]
    return Excess((errors + within_life) * applies[:, periods], (cost * applies)[:, periods])
