"""The best orders for the whole horizon, when they are all set at once."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from models.arrays import Floats
from models.orders.execution import audit_orders
from models.orders.policy import annealed_lots, fractional_lots
from models.orders.problem import OrderProblem
from models.orders.rounding import whole_lots
from models.orders.window import Window
from models.plant.waste import without_waste
from models.pricing.audit import AuditFailure, stock_levels

_MOVES_A_LOT, _MOST_MOVES = 500, 500_000
# In nodes times lots, so that the same request gives the same orders. Whole units lose little.
_WORK, _WORK_FOR_WHOLE_UNITS = 200_000, 2_000
_MOST_LOTS_FOR_A_PROGRAM = 600  # beyond this, HiGHS seldom helps and cannot be stopped in time
_NOT_IN_THE_CURVES = ("changeover", "regular", "overtime", "scrap")


def annealing_moves(lot_count: int) -> int:
    """For each lot."""
    return min(_MOVES_A_LOT, _MOST_MOVES // max(lot_count, 1))


def best_orders(
    problem: OrderProblem,
    window: Window,
    start: Floats | None,
    should_stop: Callable[[], bool],
    planned: Floats | None = None,
) -> Floats:
    """[R, T] by rounding, annealing and an integer program, each if the one before leaves a gap.

    `planned` [1, R, T] are the window's fractional lots, if the caller has them.
    """

    def rank(quantity: Floats, in_steps: bool = True) -> tuple[bool, float]:
        audited = audit_orders(problem, quantity, in_steps)
        making = sum(audited.parts[kind][0] for kind in _NOT_IN_THE_CURVES)
        stock = window.curves.at(audited.net_stock[0])
        if problem.plant.has_components:
            held = stock_levels(problem.plant, problem.mean, quantity[None]).held_back[0]
            stock += window.curves.at(held) - window.curves.at(0 * held)
        return bool(audited.breaches), making + stock.sum()

    if planned is None:
        planned = fractional_lots(window, problem.threads)
    lots = max(window.lot_count, 1)
    best = whole_lots(window, planned)[0]
    best_rank, bound = rank(best), rank(planned[0], in_steps=False)[1]
    gap = 0.5 * problem.request.options.relative_gap
    enough = False, bound + gap * abs(bound) + 1e-9

    def consider(quantity: Floats | None) -> None:
        nonlocal best, best_rank
        if quantity is not None and (its_rank := rank(quantity)) < best_rank:
            best, best_rank = quantity, its_rank

    with suppress(AuditFailure):  # they may be those of a similar schedule
        consider(start)
    if best_rank > enough and (problem.request.plans_batches or not should_stop()):
        consider(annealed_lots(window, planned, best[None], annealing_moves(lots))[0])
    if best_rank > enough and lots <= _MOST_LOTS_FOR_A_PROGRAM and not should_stop():
        from models.orders.integer import integer_orders

        work = _WORK if problem.request.plans_batches or best_rank[0] else _WORK_FOR_WHOLE_UNITS
        consider(integer_orders(window, best, gap, work // lots + 1, should_stop))
    if problem.is_certain:
        best = without_waste(problem.plant, problem.mean, problem.setups, best[None], True)[0]
    # What a solver leaves in a lot of any quantity may be mere rounding.
    return np.asarray(np.where(window.steps[:, None] > 0, best, best.round(9)))
