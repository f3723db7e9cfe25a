"""How lots become stock: their good share, their lead time and their shelf life."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from models.arrays import Floats, Ints
from models.plant.plant import Plant

Kind = TypeVar("Kind", bound=np.generic)
_ROUNDING = 1e-11


class StockFlow(NamedTuple):
    """Each array is [..., N, T]."""

    arrivals: Floats  # good units and receipts that become usable
    scrap: Floats
    net: Floats  # at a period's end, negative for a backlog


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


def stock_flow(plant: Plant, demand: Floats, arrivals: Floats | float = 0) -> StockFlow:
    """Equations (2) and (3). `arrivals` are those of lots, without the receipts."""
    arrays, opening = plant.arrays, plant.arrays.opening_stock[:, None]
    arrivals = np.broadcast_to(arrivals + arrays.receipts, demand.shape)
    net, scrap = opening + (arrivals - demand).cumsum(-1), np.broadcast_to(0.0, demand.shape)
    if plant.perishes.any():
        old_supply = delayed(opening + arrivals.cumsum(-1), arrays.shelf_life, -np.inf)
        scrap = scrapped(old_supply, demand.cumsum(-1))
        net -= scrap.cumsum(-1)
    # Rounding would otherwise show as a speck of backlog.
    net[np.abs(net) <= _ROUNDING * demand.sum(axis=-1, keepdims=True)] = 0
    return StockFlow(arrivals, scrap, net)
