"""Shelf life as rows and columns.

Stock is either doomed, to be scrapped within its life, or meets the demand of that time. The
linear rows allow every plan that uses the oldest units first. They also allow one that lets old
units expire while it uses new ones, which can save holding where some must be scrapped anyway.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.plant import Plant
from models.plant.stock import delayed
from models.second_stage.builder import Block, Builder
from models.second_stage.description import ABSENT

_NONE = np.zeros(1)


class Stock(NamedTuple):
    """Where the program has each product's stock."""

    balance: Ints  # [N, T] rows
    stored: Ints  # [pieces, N, T] columns
    late: Ints
    unit: Floats  # [N]
    most_stored: Floats  # [N, T]
    most_late: Floats


def shelf_life(
    lp: Builder, plant: Plant, demand: Floats, stock: Stock, oldest_first: bool
) -> Block | None:
    """With `oldest_first`, returns the columns that tell whether a period's arrivals expire."""
    life, where, unit = plant.arrays.shelf_life, plant.perishes, stock.unit
    periods, most = np.arange(plant.period_count), stock.most_stored
    cost, may_expire = plant.arrays.scrap_cost[:, None], periods >= life[:, None]
    scrap = lp.columns("scrap", cost, most * may_expire, unit, where)
    lp.enter(scrap.index, stock.balance, -1)

    is_kept = where & (life > 0)
    doomed = lp.columns("doomed", _NONE, most, unit, is_kept).index
    rows = lp.rows("doomed", _NONE, _NONE, unit, is_kept).index
    lp.enter(doomed, rows, 1)
    lp.enter(doomed[:, :-1], rows[:, 1:], -1)
    lp.enter(delayed(scrap.index, -life, ABSENT), rows, -1)
    lp.enter(scrap.index, rows, 1)

    # What outlasts the horizon is free of the rule. Components have one of their own.
    outlasts = (periods + life[:, None] >= len(periods)) | plant.is_component[:, None]
    so_far = demand.cumsum(axis=-1)
    ahead = np.where(outlasts, 0, delayed(so_far, -life) - so_far) / unit[:, None]
    rows = lp.rows("shelf_life", _NONE, most * outlasts, unit, where).index
    covered = lp.columns("covered", _NONE, np.ones(1), np.ones_like(unit), where)
    lp.enter(stock.stored, rows, -1)
    lp.enter(doomed, rows, 1)
    lp.enter(covered.index, rows, unit[:, None] * (~outlasts & is_kept[:, None]), lp.figures(ahead))
    return _only_if_unwanted(lp, life, stock, scrap, covered) if oldest_first else None


def _only_if_unwanted(lp: Builder, life: Ints, stock: Stock, scrap: Block, covered: Block) -> Block:
    """A period's arrivals are scrapped only if its stock covers all demand within their life."""
    where, one = scrap.where, np.ones_like(stock.unit)
    expires = lp.columns("expires", _NONE, np.ones(1), one, where)
    lp.whole.append(expires)
    most = delayed(stock.most_stored, -life)
    rows = lp.rows("scrap_if_expiring", _NONE, most, stock.unit, where).index
    lp.enter(delayed(scrap.index, -life, ABSENT), rows, 1)
    lp.enter(expires.index, rows, -most)
    rows = lp.rows("covered_if_expiring", _NONE, np.ones(1), one, where).index
    lp.enter(expires.index, rows, 1)
    lp.enter(covered.index, rows, -1)
    rows = lp.rows("on_time_if_expiring", stock.most_late, stock.most_late, stock.unit, where).index
    lp.enter(stock.late, rows, 1)
    lp.enter(expires.index, rows, stock.most_late)
    return expires
