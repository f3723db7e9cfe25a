"""Period by period, gives each machine's minutes to the demand that gains most from them.

A demand gains what it would cost from a later lot, at the prices of those minutes, or if never met.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Lots, Setups, setup_share
from models.pricing.quick.levels import level_by_level
from models.pricing.quick.outstanding import Outstanding, outstanding
from models.pricing.quick.prices import minute_prices, unit_prices
from models.pricing.quick.warehouse import Warehouse

# A lot may serve these stretches of demand: parts of the time until its product's next lot, and
# the whole time of some later lots.
_OWN_PARTS, _LATER_LOTS = 4, 8


class QuickLots(NamedTuple):
    lots: Lots
    may_bend_needlessly: Flags  # [S]; in the others, any lots would bend the rules that these do


def quick_lots(plant: Plant, scenarios: ScenarioSet, setups: Setups) -> QuickLots:
    if plant.has_components:
        made, is_suspect = level_by_level(plant, scenarios, setups, _one_level)
    else:
        made, is_suspect = _one_level(plant, scenarios, setups)
    busy = plant.sum_by_machine(made * scenarios.minutes_per_unit)
    regular = scenarios.capacity - setup_share(plant, scenarios) * setups.minutes
    over = np.minimum(busy - regular, plant.arrays.overtime_limit).clip(min=0)
    share = np.minimum(over / np.maximum(busy, 1e-300), 1 - plant.arrays.regular_share[:, None])
    overtime = made * share[:, plant.arrays.machine]
    return QuickLots(Lots(made - overtime, overtime), is_suspect)


def _one_level(plant: Plant, scenarios: ScenarioSet, setups: Setups) -> tuple[Floats, Flags]:
    left = outstanding(plant, scenarios, setups)
    lots, sharing = left.lots, _Sharing(plant, scenarios, left)
    cell = lots.period * len(plant.machines) + lots.machine
    for first, end in pairwise([*np.unique(cell, return_index=True)[1], len(cell)]):
        sharing.decide(slice(first, end))
    made = np.zeros_like(scenarios.minutes_per_unit)
    made[:, lots.route, lots.period] = left.least + sharing.extra
    return made, sharing.overfills


class _Stretches(NamedTuple):
    """Of the demand that each lot may serve. All are [L, stretches] and hold periods."""

    end: Ints
    middle: Ints
    own_lot: Ints  # the arrival of the last lot that is in time for it
    next_lot: Ints  # and of the first that is not


def _stretches(plant: Plant, left: Outstanding) -> _Stretches:
    lots, count = left.lots, plant.period_count
    following = np.full((len(plant.products), count + 2), count)
    following[lots.product, lots.arrival] = lots.arrival
    following = np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]
    arrivals = [lots.arrival]
    for _ in range(_LATER_LOTS + 1):
        arrivals.append(following[lots.product, arrivals[-1] + 1])
    gap = arrivals[1] - lots.arrival
    parts = [lots.arrival - (-gap * part // _OWN_PARTS) for part in range(_OWN_PARTS)]
    edges = np.column_stack([*parts, *arrivals[1:]])
    edges = np.minimum(edges, (lots.arrival + plant.arrays.shelf_life[lots.product] + 1)[:, None])
    by_lot, whose = np.column_stack(arrivals), np.arange(1 - _OWN_PARTS, _LATER_LOTS + 1).clip(0)
    middle = np.maximum((edges[:, :-1] + edges[:, 1:] - 1) // 2, lots.arrival[:, None])
    return _Stretches(edges[:, 1:], middle, by_lot[:, whose], by_lot[:, whose + 1])


class _Sharing:
    def __init__(self, plant: Plant, scenarios: ScenarioSet, left: Outstanding) -> None:
        arrays, self._left, self._stretches = plant.arrays, left, _stretches(plant, left)
        self._most = np.maximum(arrays.max_lot[left.lots.route] - left.least, 0)
        self._to_fill = left.regular - (1 - arrays.min_utilization[:, None]) * scenarios.capacity
        self._warehouse = Warehouse(arrays.warehouse, left.net)
        by_arrival = unit_prices(left, minute_prices(left), slice(None))[1]
        self._early = by_arrival - left.holding
        self._late = np.minimum.accumulate((by_arrival + left.backlog)[..., ::-1], -1)[..., ::-1]
        self._supplied = np.zeros(left.need.shape[:2])  # [S, N] good units so far
        self.extra = np.zeros_like(left.least)  # [S, L] units beyond the minimum lots
        self.overfills = np.zeros(scenarios.size, dtype=bool)  # to reach minimum utilisation

    def decide(self, own: slice) -> None:
        """The K lots of one machine in one period."""
        left, lots = self._left, self._left.lots
        cell = slice(None), lots.machine[own.start], lots.period[own.start]
        products, arrival = lots.product[own], lots.arrival[own]
        minutes, good = left.minutes[:, own], left.good[:, own]
        wanted, worth = self._bids(own)
        pays_overtime = worth > left.premium[cell[1]]
        room = np.where(pays_overtime, left.room[cell][:, None], left.regular[cell][:, None])
        units = _share_out(wanted, worth, room).reshape(*minutes.shape, -1).sum(axis=-1) / minutes
        units = self._warehouse.fitting(products, arrival, units * good) / good
        self._warehouse.add(products, arrival, units * good)

        idle = self._to_fill[cell] - (units * minutes).sum(axis=1)
        if (idle > 0).any():
            wanted = np.clip((self._most[:, own] - units) * minutes, 0, idle.clip(min=0)[:, None])
            unmet = left.need[:, products, -1] - self._supplied[:, products] - units * good
            filling = _share_out(wanted, unmet * minutes, idle[:, None]) / minutes
            self._warehouse.add(products, arrival, filling * good)
            self.overfills |= (idle > 0) & self._warehouse.overflows
            units += filling
        self.extra[:, own] = units
        self._supplied[:, products] += units * good

    def _bids(self, own: slice) -> tuple[Floats, Floats]:
        """[S, K x stretches] the minutes that each stretch wants, and what one is worth to it."""
        left, product = self._left, self._left.lots.product[own, None]
        end, middle, own_lot, next_lot = (periods[own] for periods in self._stretches)
        minutes, good = left.minutes[:, own, None], left.good[:, own, None]
        so_far = (left.need[:, product, end] - self._supplied[:, product]) / good
        wanted = np.diff(np.clip(so_far, 0, self._most[:, own, None]), prepend=0.0) * minutes

        early = self._early[:, product, own_lot]
        early[..., :_OWN_PARTS] = np.inf
        held = left.holding[product, middle]
        late = self._late[:, product, next_lot] - (left.backlog[product, middle] + held)
        gain = np.minimum(np.minimum.accumulate(early, axis=-1), late)
        gain += left.holding[product, left.lots.arrival[own, None]]
        worth = (gain * good - left.unit_cost[own, None]) / minutes
        wanted *= (worth > 0) & (left.lots.arrival[own, None] < end)
        return wanted.reshape(len(wanted), -1), worth.reshape(len(wanted), -1)


def _share_out(wanted: Floats, worth: Floats, room: Floats) -> Floats:
    """[S, K] the minutes that each bid gets. The worthiest go first, each until `room` is used."""
    order = np.argsort(-worth, axis=1) + np.arange(0, worth.size, worth.shape[1])[:, None]
    ranked, given = wanted.take(order), np.empty(wanted.shape)
    free = np.broadcast_to(room, wanted.shape).take(order) - (ranked.cumsum(axis=1) - ranked)
    given.put(order, np.clip(free, 0, ranked))
    return given
