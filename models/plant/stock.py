"""How lots become stock, and how stock leaves: sold, scrapped, or taken as a component."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from models.arrays import Floats, Ints
from models.plant.plant import Plant

Kind = TypeVar("Kind", bound=np.generic)
_ROUNDING, _SOLVER_ROUNDING = 1e-11, 1e-9


class StockFlow(NamedTuple):
    """Each array is [..., N, T]."""

    arrivals: Floats  # good units and receipts that become usable
    scrap: Floats
    net: Floats  # at a period's end: the stock, or if there is a backlog then that, negative
    used: Floats  # by parents
    held_back: Floats  # stock beside a backlog, which later parents need

    @property
    def stored(self) -> Floats:
        return np.maximum(self.net, self.held_back)


def delayed(values: NDArray[Kind], periods: Ints, otherwise: float = 0) -> NDArray[Kind]:
    """[..., K, T] each row moved later by its own number [K] of periods, or earlier if negative."""
    if not periods.any():
        return values
    count = values.shape[-1]
    source = np.arange(count) - periods[:, None]
    moved = values[..., np.arange(len(periods))[:, None], source.clip(0, count - 1)]
    return np.where((source >= 0) & (source < count), moved, otherwise)


def on_arrival(plant: Plant, values: NDArray[Kind], otherwise: float = 0) -> NDArray[Kind]:
    """[..., N, T] for a lot in each period, the value of the period in which it arrives."""
    return delayed(values, -plant.arrays.lead_time, otherwise)


def as_lots_see_it(plant: Plant) -> Plant:
    """With the stock figures of each lot's arrival in its own period."""
    arrays = plant.arrays
    moved = arrays._replace(
        holding_cost=on_arrival(plant, arrays.holding_cost),
        backorder_cost=on_arrival(plant, arrays.backorder_cost),
        safety_cost=on_arrival(plant, arrays.safety_cost),
        safety_stock=on_arrival(plant, arrays.safety_stock),
    )
    return plant._replace(arrays=moved)


def good_arrivals(plant: Plant, made: Floats, good_share: Floats) -> Floats:
    """From lots [..., R, T], their good units [..., N, T] by the period of arrival."""
    return delayed(plant.sum_by_product(made) * good_share, plant.arrays.lead_time)


def scrapped(old_supply: Floats, used: Floats) -> Floats:
    """[..., T] in each period, with the oldest units used first.

    Both are running totals: of the units that are past their life by then, and of demand.
    """
    so_far = np.maximum.accumulate(np.maximum(old_supply - used, 0), axis=-1)
    return np.asarray(np.diff(so_far, prepend=0.0))


def stock_flow(
    plant: Plant, demand: Floats, arrivals: Floats | float = 0, used: Floats | None = None
) -> StockFlow:
    """Equations (2) and (3). `arrivals` are those of lots, without the receipts."""
    arrays, opening = plant.arrays, plant.arrays.opening_stock[:, None]
    arrivals = np.broadcast_to(arrivals + arrays.receipts, demand.shape)
    leaving, none = demand if used is None else demand + used, np.broadcast_to(0.0, demand.shape)
    net, scrap = opening + (arrivals - leaving).cumsum(-1), none
    if plant.perishes.any():
        old_supply = delayed(opening + arrivals.cumsum(-1), arrays.shelf_life, -np.inf)
        scrap = scrapped(old_supply, leaving.cumsum(-1))
        net -= scrap.cumsum(-1)
    # Rounding would otherwise show as a speck of backlog.
    net[np.abs(net) <= _ROUNDING * leaving.sum(axis=-1, keepdims=True)] = 0
    if used is None:
        return StockFlow(arrivals, scrap, net, none, none)
    rows, held_back = (..., plant.is_component, slice(None)), np.zeros_like(net)
    due = demand[rows].cumsum(-1) + np.maximum(-opening[plant.is_component], 0)
    late = _least_backlog(net[rows], due)
    late[late <= _SOLVER_ROUNDING * leaving[rows].sum(axis=-1, keepdims=True)] = 0
    stored = np.maximum(net[rows] + late, 0)
    net[rows], held_back[rows] = np.where(late > 0, -late, stored), stored * (late > 0)
    return StockFlow(arrivals, scrap, net, used, held_back)


def left_for_parents(plant: Plant, used: Floats, arrivals: Floats) -> Floats:
    """[..., N, T] at each period's end, if all own demand waits. `arrivals` are those of lots."""
    arrays = plant.arrays._replace(opening_stock=np.maximum(plant.arrays.opening_stock, 0))
    return stock_flow(plant._replace(arrays=arrays), used, arrivals).net


def _least_backlog(net: Floats, due: Floats) -> Floats:
    """A delivery cannot be taken back, so what parents will need is never delivered. `due` is the
    running total of the product's own demand."""
    delivered = np.minimum.accumulate((due + np.minimum(net, 0))[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(due - np.maximum(delivered, 0))
