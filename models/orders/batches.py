"""Drives the annealing over orders in whole multiples."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels.batches.anneal import BatchSearch, Walks, anneal_orders
from models.kernels.batches.components import Needs
from models.kernels.batches.costs import Costs, StockCurves
from models.kernels.batches.moves import Edited
from models.kernels.batches.orders import UNCHANGED, Orders
from models.kernels.bill_lines import bill_lines
from models.kernels.search import arrays as sequence_arrays
from models.kernels.search import moves
from models.orders.curves import Curves
from models.orders.rounding import whole_range
from models.orders.window import Window
from models.plant.schedule import Sequences

_SEQUENCE_ODDS = {
    moves.ADD: 2,
    moves.REMOVE: 3,
    moves.CARRY: 6,
    moves.PULL: 4,
    moves.PUSH: 3,
    moves.REORDER: 6,
}
_MOST_EDITS, _MOST_EDITS_WITH_COMPONENTS = 8, 100  # of lots in one move


class Found(NamedTuple):
    sequences: Sequences
    quantity: Floats  # [R, T]


class BatchChain:
    """Improves the orders for each opening stock of a window, or its schedule too.

    `curves` price stock for each number of periods since a product's last arrival.
    """

    def __init__(self, window: Window, curves: list[Curves], is_fixed: bool, seed: int) -> None:
        plant, arrays, minutes = window.plant, window.plant.arrays, window.minutes
        candidate = sequence_arrays.new_candidate(plant, seed)
        candidate.free_first[:] &= candidate.clean | (window.first == 0)
        choices = sequence_arrays.new_choices(plant, _SEQUENCE_ODDS)
        self._search = BatchSearch(
            Edited(arrays, choices, candidate, _new_orders(window), _new_costs(window), is_fixed),
            sequence_arrays.new_changes(plant, arrays.blocked, minutes[None], candidate.touched),
            _new_costs(window),
            _stock_curves(curves),
            Needs(*np.zeros((2, *window.demand.shape[1:]))),
            float(np.quantile(candidate.cost[np.isfinite(arrays.changeover_cost)], 0.9)),
            float(minutes.mean() * np.isfinite(arrays.warehouse).any()),
            _minutes_held_up(window),
        )
        shape = (len(window.demand), *minutes.shape)
        self.walks = Walks(
            demand=window.demand - arrays.receipts,
            sales=np.ascontiguousarray(window.flows.sales if window.flows else window.demand),
            quantity=np.zeros(shape),
            best_quantity=np.zeros(shape),
            best_cost=np.zeros(len(window.demand)),
            best_order=candidate.order.copy(),
            best_length=candidate.length.copy(),
            fault_price=np.zeros(4),
        )
        # No minute is worth more than all that its units could cost by being late.
        late = curves[0].backlog.sum(axis=1) + np.abs(curves[0].holding).sum(axis=1)
        worth = (late[arrays.product] + arrays.regular_cost) / minutes.min(axis=1)
        self.dearest_minute = float(worth.max()) or 1.0

    def start_from(self, sequences: Sequences, quantity: Floats, least: float, most: float) -> None:
        """A minute of fault costs between `least` and `most`."""
        sequence_arrays.write_sequences(self._search.edited.candidate, sequences)
        self.walks.quantity[:], self.walks.best_cost[:] = quantity, np.inf
        self.walks.fault_price[:3] = np.sqrt(least * most), least, most

    def advance(self, hot: float, cold: float, move_count: int) -> None:
        self._search.edited.candidate.minute_price[:] = 0.1 * self.walks.fault_price[0]
        anneal_orders(self._search, self.walks, float(hot), float(cold), move_count)

    @property
    def best(self) -> Found | None:
        """Of the first walk, since the last start. None until its orders keep the rules."""
        walks, periods = self.walks, self.walks.demand.shape[-1]
        if walks.best_cost[0] == np.inf:
            return None
        sequences = sequence_arrays.read_sequences(walks.best_order, walks.best_length, periods)
        return Found(sequences, walks.best_quantity[0].copy())


def _minutes_held_up(window: Window) -> Floats:
    """[N] on a parent's machine, by one missing unit."""
    units = window.plant.arrays.components[window.plant.arrays.product]
    minutes = window.minutes.max(axis=1, keepdims=True)
    return np.asarray((minutes / np.where(units > 0, units, np.inf)).max(axis=0))


def _new_orders(window: Window) -> Orders:
    arrays = window.plant.arrays
    least, most = whole_range(window)
    edits = _MOST_EDITS_WITH_COMPONENTS if window.plant.has_components else _MOST_EDITS
    return Orders(
        quantity=np.zeros_like(most),
        arrivals=np.zeros_like(arrays.holding_cost),
        edited=np.zeros(edits + 1, dtype=np.int64),
        old_quantity=np.zeros(edits + 1),
        cells=np.zeros(arrays.capacity.size + 1, dtype=np.int64),
        products=np.zeros(len(arrays.level) + 1, dtype=np.int64),
        least=least[:, 0].copy(),
        most=most * ~arrays.blocked,
        minutes=window.minutes,
        bill=bill_lines(arrays.components),
        used=np.zeros_like(arrays.holding_cost),
        wanted_in=np.full_like(arrays.level, UNCHANGED),
    )


def _new_costs(window: Window) -> Costs:
    products, periods = window.demand.shape[1:]
    by_cell = np.zeros((3, window.plant.arrays.capacity.size))
    shapes = (products, periods), periods, products, products, periods
    return Costs._make([*map(np.zeros, shapes), *by_cell])


def _stock_curves(curves: list[Curves]) -> StockCurves:
    levels, costs = (np.array(x) for x in zip(*((c.levels, c.costs) for c in curves), strict=True))
    slopes = np.array([curve.slopes() for curve in curves])
    at = np.minimum(np.arange(slopes.shape[1]), levels.shape[1] - 1)
    offsets = costs[:, at] - slopes * levels[:, at]
    return StockCurves(*(x.transpose(2, 3, 0, 1).copy() for x in (levels, slopes, offsets)))
