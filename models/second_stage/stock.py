"""What stock and backlog cost."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.plant.plant import PlantArrays


class StockPiece(NamedTuple):
    """A stretch of stock or backlog that has a cost of its own."""

    sign: int  # 1 for stock, -1 for backlog
    cost: Floats  # [N, T] per unit
    width: Floats  # [N, T] units


class StockCost(NamedTuple):
    """A convex function of stock less backlog."""

    at_zero: float  # over all products and periods
    pieces: list[StockPiece]  # from zero outwards
    holding: Floats  # [N, T] per unit beyond the pieces
    backlog: Floats

    def of(self, net_stock: Floats) -> Floats:
        """[N, T] by how much the mean cost of some draws [draws, N, T] exceeds that at zero."""
        cost = np.zeros_like(self.holding)
        for sign, beyond in ((1, self.holding), (-1, self.backlog)):
            left = np.maximum(sign * net_stock, 0)
            for piece in (p for p in self.pieces if p.sign == sign and p.width.any()):
                within = np.minimum(left, piece.width)
                cost, left = cost + piece.cost * within.mean(axis=0), left - within
            cost += beyond * left.mean(axis=0)
        return cost


def stock_cost(arrays: PlantArrays) -> StockCost:
    holding, shortfall = arrays.holding_cost, arrays.safety_cost
    safety = StockPiece(1, holding - shortfall, arrays.safety_stock * (shortfall > 0))
    at_zero = float((shortfall * arrays.safety_stock).sum())
    return StockCost(at_zero, [safety], holding, arrays.backorder_cost + shortfall)
