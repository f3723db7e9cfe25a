"""Components as rows and columns. Their entries in the stock balances are in `rules`."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.plant import Plant
from models.plant.stock import delayed
from models.second_stage.builder import Block, Builder
from models.second_stage.description import ABSENT
from models.second_stage.shelf_life import Stock

_NONE, _ONE = np.zeros(1), np.ones(1)


class Flows(NamedTuple):
    """Each is [S, N, T], and is not negative."""

    sales: Floats  # the product's own demand, with its opening backlog
    inflow: Floats  # what arrives whatever the lots are, with the opening stock


def only_sales_are_late(lp: Builder, plant: Plant, sales: Floats, stock: Stock) -> None:
    """A component's backlog grows by its own demand at most."""
    where, unit = plant.is_component & sales.any(axis=(0, 2)), stock.unit
    rows = lp.rows("backlog_growth", _NONE, 2 * stock.most_late, unit, where).index
    waiting = lp.columns("waiting", _NONE, _ONE, np.ones_like(unit), where)
    waiting.lower[:] = 1
    lp.enter(stock.late, rows, 1)
    lp.enter(stock.late[..., :-1], rows[:, 1:], -1)
    lp.enter(waiting.index, rows, -unit[:, None], lp.figures(sales / unit[:, None]))


def only_fresh_stock_stays(
    lp: Builder, plant: Plant, inflow: Floats, stock: Stock, expires: Block | None
) -> tuple[Ints, Ints]:
    """Stock and the fresh units that have gone make up what arrived within the shelf life.

    Returns the rows [N, T] in which a unit that arrives starts to be fresh, and stops.
    """
    life, unit = plant.arrays.shelf_life, stock.unit
    where = plant.is_component & plant.perishes
    rows = lp.rows("fresh", _NONE, _NONE, unit, where).index
    gone = lp.columns("fresh_but_gone", _NONE, stock.most_stored, unit, where).index
    for columns in (stock.stored, gone):
        lp.enter(columns, rows, 1)
        lp.enter(columns[..., :-1], rows[:, 1:], -1)
    received = lp.columns("received", _NONE, _ONE, np.ones_like(unit), where)
    received.lower[:] = 1
    change = (inflow - delayed(inflow, life)) / unit[:, None]
    lp.enter(received.index, rows, -unit[:, None], lp.figures(change))
    if expires is not None:  # the oldest go first, so no fresh one has gone when any expires
        most = stock.most_stored + stock.most_late
        if_expiring = lp.rows("fresh_if_expiring", most, most, unit, where).index
        lp.enter(gone, if_expiring, 1)
        lp.enter(stock.late, if_expiring, 1)
        lp.enter(delayed(expires.index, life, ABSENT), if_expiring, most)
    lasting = np.where(life[:, None] > 0, rows, ABSENT)
    return lasting, delayed(lasting, -life, ABSENT)
