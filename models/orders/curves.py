"""What a planned stock level costs, as a convex curve for each product and period."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.second_stage.stock import StockCost, StockPiece

# Of the forecast error. The best stock lies in the upper tail, so most are there.
_QUANTILES = [0.02, 0.1, 0.2, 0.32, 0.45, 0.55, 0.64, 0.72, 0.79, 0.85, 0.9, 0.94, 0.97, 0.99, 1]
_FEW_QUANTILES = [0.03, 0.15, 0.3, 0.58, 0.68, 0.78, 0.87, 0.94, 0.98, 1]
_MANY_DRAWS = 100  # fewer cannot tell the finer quantiles apart
_QUANTILES_AT_A_KINK = [0.1, 0.5, 0.9, 1]
_QUANTILES_OF_EXCESS = [0, 0.05, 0.2, 0.5, 1]
_CELLS_AT_ONCE = 15_000  # that stay in the processor's cache


class Curves(NamedTuple):
    levels: Floats  # [K, N, T] of stock less backlog, rising, with 0 among them
    costs: Floats  # [K, N, T] at those levels, and linear between them
    holding: Floats  # [N, T] per unit above the highest level
    backlog: Floats  # [N, T] per unit below the lowest

    def slopes(self) -> Floats:
        """[K + 1, N, T] below each level, and above the last."""
        width = self._widths()
        between = np.divide(np.diff(self.costs, axis=0), width, out=0 * width, where=width > 0)
        return np.concatenate([-self.backlog[None], between, self.holding[None]])

    def at(self, net_stock: Floats) -> Floats:
        """[N, T]"""
        slopes, levels = self.slopes(), self.levels
        within = np.clip(net_stock, levels[:-1], levels[1:]) - levels[:-1]
        beyond = self.holding * np.maximum(net_stock - levels[-1], 0)
        beyond += self.backlog * np.maximum(levels[0] - net_stock, 0)
        return np.asarray(self.costs[0] + (slopes[1:-1] * within).sum(axis=0) + beyond)

    def _widths(self) -> Floats:
        width = np.diff(self.levels, axis=0)
        return np.where(width > 1e-7 * np.abs(self.levels[1:]), width, 0)

    def as_stock_cost(self) -> StockCost:
        """Less its value at zero, which changes no decision."""
        slopes, pieces = self.slopes()[1:-1], []
        for sign, side in ((1, self.levels[:-1] >= 0), (-1, self.levels[1:] <= 0)):
            widths = self._widths() * side
            # Each curve's own stretches come first, so that few pieces serve all curves.
            order = np.argsort(widths[::sign] == 0, axis=0, kind="stable")
            ordered = (np.take_along_axis(x[::sign], order, 0) for x in (sign * slopes, widths))
            stretches = zip(*ordered, strict=True)
            pieces += [StockPiece(sign, cost, width) for cost, width in stretches if width.any()]
        return StockCost(0.0, pieces, self.holding, self.backlog)


class Excess(NamedTuple):
    above: Floats  # [draws, N, T] a level of planned stock
    cost: Floats  # [N, T] of each unit above it


def expected_curves(
    cost: StockCost,
    errors: Floats,
    last_goal: tuple[Floats, Floats] | None = None,
    excess: Excess | None = None,
) -> Curves:
    """The mean of `cost` where stock falls short of the plan by `errors` [draws, N, T].

    `last_goal` is a level [N] for the last period, and what each unit below it costs more.
    """
    ordered = np.sort(errors, axis=0)

    def at(quantiles: list[float]) -> Floats:
        return ordered[sorted({round(share * (len(ordered) - 1)) for share in quantiles})]

    points = [0 * errors[:1], at(_QUANTILES if len(errors) >= _MANY_DRAWS else _FEW_QUANTILES)]
    reached = {1: 0 * cost.holding, -1: 0 * cost.holding}
    for sign, _, width in (piece for piece in cost.pieces if piece.width.any()):
        reached[sign] = reached[sign] + sign * width
        points.append((at(_QUANTILES_AT_A_KINK) + reached[sign]) * (width > 0))
    goal, urgency = np.zeros((2, *cost.holding.shape))
    if last_goal is not None:
        goal[:, -1], urgency[:, -1] = last_goal
        points.append(goal[None])
    if excess is not None:
        points.append(np.quantile(excess.above, _QUANTILES_OF_EXCESS, axis=0))
    levels = np.sort(np.concatenate(points), axis=0)
    together = max(_CELLS_AT_ONCE // errors.size, 1)
    groups = (levels[k : k + together] for k in range(0, len(levels), together))
    costs = np.concatenate([cost.of(group - errors[:, None]) for group in groups])
    costs += urgency * np.maximum(goal - levels, 0)
    holding = cost.holding
    if excess is not None:
        costs += excess.cost * [np.maximum(x - excess.above, 0).mean(axis=0) for x in levels]
        holding = holding + excess.cost
    return Curves(levels, costs, holding, cost.backlog + urgency)
