"""What stock and backlog cost."""

from itertools import pairwise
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
        """[..., N, T] by how much the mean cost of draws [draws, ..., N, T] exceeds that at 0."""
        stock, mean = np.maximum(net_stock, 0), net_stock.mean(axis=0)
        cost = (self.holding + self.backlog) * stock.mean(axis=0) - self.backlog * mean
        reached = {1: np.zeros_like(mean), -1: np.zeros_like(mean)}
        for sign, per_unit, width in (piece for piece in self.pieces if piece.width.any()):
            within = np.clip(sign * net_stock - reached[sign], 0, width).mean(axis=0)
            cost += (per_unit - (self.holding if sign > 0 else self.backlog)) * within
            reached[sign] += width
        return np.asarray(cost)


def stock_cost(arrays: PlantArrays) -> StockCost:
    holding, shortfall = arrays.holding_cost, arrays.safety_cost
    safety = StockPiece(1, holding - shortfall, arrays.safety_stock * (shortfall > 0))
    pieces = _with_end_worth(arrays, safety) if arrays.end_worth.any() else [safety]
    at_zero = float((shortfall * arrays.safety_stock).sum())
    return StockCost(at_zero, pieces, holding, arrays.backorder_cost + shortfall)


def _with_end_worth(arrays: PlantArrays, safety: StockPiece) -> list[StockPiece]:
    """A new piece starts wherever the safety stock or a piece of final stock ends."""
    ends, pieces = arrays.end_width.cumsum(axis=0), []
    levels = np.sort([np.zeros_like(safety.width), safety.width, *ends], axis=0)
    for near, far in pairwise(levels):
        worth = (arrays.end_worth * (near < ends)).max(axis=0)
        cost = np.where(near < safety.width, safety.cost, arrays.holding_cost) - worth
        pieces.append(StockPiece(1, cost, far - near))
    return [piece for piece in pieces if piece.width.any()]
