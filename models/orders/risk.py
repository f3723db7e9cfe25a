"""The expected cost of a planned stock level, when demand will differ from its mean."""

from itertools import pairwise

import numpy as np

from models.arrays import Floats
from models.orders.problem import OrderProblem
from models.plant.plant import PlantArrays
from models.plant.schedule import CLOSED
from models.second_stage.stock import StockCost, StockPiece, stock_cost

_LOW_LEVELS = [0.03, 0.15, 0.3]
_HIGH_LEVELS = [0.58, 0.68, 0.78, 0.87, 0.94, 0.98, 1]
_SAFETY_LEVELS = [0.1, 0.5, 0.9, 1]


def deviations_from(problem: OrderProblem, period: int) -> Floats:
    """[draws, N, periods left] of the demand that is still unknown."""
    deviations = problem.deviations[..., period:].copy()
    deviations[..., 0] *= not problem.own_demand_known
    return deviations


def stock_errors(problem: OrderProblem, period: int, caution: float) -> Floats:
    """[draws, N, periods left] by how much stock will fall short of the plan.

    Demand since a product's last lot counts in full. Earlier surprises can be made up by that lot
    if there is capacity to spare, so only the share `caution` of them counts.
    """
    total = np.pad(deviations_from(problem, period).cumsum(axis=-1), ((0, 0), (0, 0), (1, 0)))
    can_run = (problem.setups.state != CLOSED) & (
        problem.plant.arrays.capacity[problem.plant.arrays.machine] > 0
    )
    has_lot = problem.plant.sum_by_product(can_run[:, period:].astype(float)) > 0
    periods = np.arange(has_lot.shape[1])
    decided = periods - periods % problem.commit_periods
    known = np.maximum.accumulate(has_lot * (decided + problem.own_demand_known), axis=1)
    made_up = np.take_along_axis(total, known[None], axis=-1)
    return np.asarray(total[..., 1:] - (1 - caution) * made_up)


def expected_stock_cost(arrays: PlantArrays, errors: Floats) -> StockCost:
    """Expected holding, backorder and shortfall cost, piecewise linear between quantiles."""
    ordered, certain = np.sort(errors, axis=0), stock_cost(arrays)

    def at(levels: list[float]) -> Floats:
        return ordered[[round(level * (len(ordered) - 1)) for level in levels]]

    above = at(_HIGH_LEVELS)
    if arrays.safety_cost.any():
        above = np.concatenate([above, at(_SAFETY_LEVELS) + arrays.safety_stock])
    pieces = []
    for sign, points in ((1, above), (-1, -at(_LOW_LEVELS))):
        distances = [np.zeros_like(points[0]), *np.sort(np.maximum(points, 0), axis=0)]
        costs = [certain.of(sign * distance - errors) for distance in distances]
        for (near, far), (start, end) in zip(pairwise(distances), pairwise(costs), strict=True):
            width = np.where(far - near > 1e-7 * far, far - near, 0)
            if width.any():
                slope = np.divide(end - start, width, out=np.zeros_like(width), where=width > 0)
                pieces.append(StockPiece(sign, slope, width))
    return certain._replace(pieces=pieces)
