"""Prices for each machine's minutes, at which the products together want about what there is."""

import numpy as np

from models.arrays import Floats, Ints
from models.pricing.quick.outstanding import Outstanding

_FEWEST_ROUNDS, _MOST_ROUNDS, _CELLS_IN_ALL_ROUNDS = 60, 240, 7_000_000
_MOMENTUM = 0.85
_FIRST_STEP, _LAST_STEP = 0.5, 0.02  # in the logarithm of a price
_REACHES = (4, 16, 64)  # periods over which an excess of work also raises prices
_MOST_SCENARIOS, _MOST_CELLS = 8, 130_000
_FULL_STEP_EXCESS = 0.3  # of a period's minutes; a greater one moves a price no faster


def minute_prices(left: Outstanding) -> Floats:
    """[M, T] for all scenarios alike, by subgradient steps on the first few."""
    lots, (_, machines, count) = left.lots, left.room.shape
    if not len(lots.route):
        return np.zeros((machines, count))
    few = slice(int(np.clip(_MOST_CELLS // left.need[0].size, 1, _MOST_SCENARIOS)))
    minutes, demand = left.minutes[few] / left.good[few], np.diff(left.need[few])
    regular, room = np.maximum(left.regular[few], 0).mean(axis=0), left.room[few].mean(axis=0)
    cell, usual_room = lots.machine * count + lots.period, room.mean(axis=1, keepdims=True) + 1e-9
    # What a minute's output costs in a period of backlog sets the scale.
    scale = 0.1 * float((left.backlog[lots.product, -1] / count / left.minutes[0]).mean())
    apart = np.abs(np.arange(count) - np.arange(count)[:, None])
    spread = np.eye(count) + sum(np.exp(-apart / reach) / reach**0.5 for reach in _REACHES)

    level, direction = np.zeros((2, machines, count))
    rounds = min(max(_CELLS_IN_ALL_ROUNDS // demand.size, _FEWEST_ROUNDS), _MOST_ROUNDS)
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, rounds):
        prices = scale * np.expm1(level)
        by_lot, by_arrival = unit_prices(left, prices, few)
        made = _made_at(left, by_arrival, demand)[:, lots.product, lots.arrival]
        is_cheapest = by_lot == by_arrival[:, lots.product, lots.arrival]
        load = np.bincount(cell, (made * is_cheapest * minutes).mean(axis=0), level.size)
        excess = load.reshape(level.shape) - np.where(prices > left.premium[:, None], room, regular)
        excess = np.where(level > 0, excess, np.maximum(excess, 0)) / usual_room
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * excess @ spread
        level = np.maximum(level + step * np.tanh(direction / _FULL_STEP_EXCESS), 0)
    return scale * np.expm1(level)


def unit_prices(left: Outstanding, prices: Floats, chosen: slice) -> tuple[Floats, Floats]:
    """Of a good unit: from each lot [S, L], and the least by product and arrival [S, N, T + 1].

    One that arrives after the horizon is never made, and so is free.
    """
    lots = left.lots
    by_lot = prices[lots.machine, lots.period] * left.minutes[chosen] + left.unit_cost
    by_lot /= left.good[chosen]
    by_arrival = np.full((len(by_lot), *left.holding.shape), np.inf)
    place = lots.product * by_arrival.shape[-1] + lots.arrival
    for least, own in zip(by_arrival.reshape(len(by_lot), -1), by_lot, strict=True):
        np.minimum.at(least, place, own)
    by_arrival[..., -1] = 0
    return by_lot, by_arrival


def _made_at(left: Outstanding, by_arrival: Floats, demand: Floats) -> Floats:
    """[S, N, T + 1] good units by arrival, if each demand [S, N, T] takes its cheapest source."""
    count = demand.shape[-1]
    early, early_source = _running_least(by_arrival - left.holding)
    late, late_source = _running_least((by_arrival + left.backlog)[..., ::-1])
    is_early = early + left.holding <= late[..., ::-1] - left.backlog
    source = np.where(is_early, early_source, count - late_source[..., ::-1])[..., :-1]
    source += np.arange(0, by_arrival.size, count + 1).reshape(*demand.shape[:2], 1)
    made = np.bincount(source.ravel(), demand.ravel(), by_arrival.size).reshape(by_arrival.shape)
    made[..., -1] = 0
    return np.asarray(made, dtype=float)


def _running_least(values: Floats) -> tuple[Floats, Ints]:
    """And where it is."""
    least = np.minimum.accumulate(values, axis=-1)
    return least, np.maximum.accumulate((values == least) * np.arange(values.shape[-1]), axis=-1)
