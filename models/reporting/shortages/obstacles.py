"""What keeps a plan from making more of a product by a given period."""

from enum import IntEnum, auto
from itertools import repeat
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.plant.units import round_up
from models.reporting.shortages.load import Load, exceeds, notable_lots
from models.reporting.shortages.openings import Openings, Way, openings


class Obstacle(IntEnum):
    """Of several at one place, the first is named."""

    NO_GOOD_UNITS = auto()
    MAX_LOT_TOO_SMALL = auto()
    LONG_LOT = auto()
    LONG_CHANGEOVER = auto()
    LONG_CHANGEOVER_AND_LOT = auto()
    BLOCKED = auto()
    SHUTDOWN = auto()
    PINNED = auto()
    NO_CHANGEOVER = auto()
    SEQUENCE_FULL = auto()
    CAPACITY = auto()
    MAX_LOT = auto()
    BLOCKED_WAY_BACK = auto()
    NO_WAY_BACK = auto()
    WAREHOUSE = auto()
    SHELF_LIFE = auto()
    NONE = auto()


Slot = tuple[int, int, int]  # way, route and period


class Survey(NamedTuple):
    """Every slot for one more lot, and the one that comes nearest to being of use."""

    load: Load
    missing: Floats  # [N, T] the backlog to explain
    openings: Openings
    least: Floats  # [way, R, T] the smallest lot that the rules allow
    notable: Floats  # [way, R, T] the smallest that is worth a word
    spare: Floats  # [way, R, T] minutes for it
    hindered: dict[Obstacle, Flags]  # [way, R, T] but for the warehouse and shelf life
    obstacle: Ints  # [way, R, T] of the best slot up to each period
    period: Ints  # [way, R, T] of that slot
    rank: Floats  # [way, R, T] higher is nearer

    def wanted(self, slot: Slot) -> float:
        """The lot that would end the next shortage."""
        arrays = self.load.plant.arrays
        product = arrays.product[slot[1]]
        later = self.missing[product, slot[2] :]
        lot = later[(later > 0).argmax()] / self.load.good[slot[1:]]
        return float(round_up(lot, arrays.lot_step[product]))

    def slots(self, product: int, period: int) -> list[Slot]:
        """Those with nothing in their way, the latest first."""
        routes = np.flatnonzero(self.load.plant.arrays.product == product)
        ways, places = np.nonzero(self.obstacle[:, routes, period] == Obstacle.NONE)
        when = self.period[ways, routes[places], period]
        slots = zip(ways.tolist(), routes[places].tolist(), when.tolist(), strict=True)
        return sorted(slots, key=lambda slot: -slot[2])

    def nearest(self, routes: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """[T] each: the obstacle for a product with these routes, and its way, route and period."""
        periods = np.arange(self.rank.shape[-1])
        way, place = np.divmod(
            self.rank[:, routes].reshape(-1, len(periods)).argmax(0), len(routes)
        )
        at = way, routes[place], periods
        return self.obstacle[at], way, routes[place], self.period[at]


def survey(load: Load, missing: Floats) -> Survey:
    arrays = load.plant.arrays
    step, lots = arrays.lot_step[arrays.product, None], notable_lots(load, missing)
    first_lot = np.maximum(round_up(arrays.min_lot[:, None], step), step) + np.zeros_like(lots)
    unpaid = np.maximum(round_up(load.owed - load.ordered, step), step)
    least = np.array([unpaid, first_lot, first_lot])
    notable = np.maximum(least, lots)
    routes = np.flatnonzero(missing[arrays.product].any(axis=1))
    found = openings(load, routes, notable[Way.INSERT])
    spare = load.spare(arrays.machine[:, None], np.arange(lots.shape[1]), found.minutes)
    rules = _lot_rules(load, found, least, notable, spare) | _sequence_rules(load, found)
    hindered = {kind: np.broadcast_to(flags, least.shape) for kind, flags in rules.items()}
    best = _best_so_far(load, found, hindered, notable * load.good)
    return Survey(load, missing, found, least, notable, spare, hindered, *best)


def _lot_rules(
    load: Load, found: Openings, least: Floats, notable: Floats, spare: Floats
) -> dict[Obstacle, Flags]:
    arrays = load.plant.arrays
    machine, most = arrays.machine[:, None], arrays.max_lot[:, None]
    capacity = arrays.capacity[arrays.machine]
    longest = np.where(load.longest > 0, load.longest, np.inf)[machine]  # else all is a shutdown
    # The lot alone must fit a period; a minimum lot must fit together with its changeover.
    quickest = least * load.speed.min(axis=1, keepdims=True)
    entry = np.where(found.before < 0, 0, arrays.changeover_minutes[found.before, _routes(load)])
    is_owed = (arrays.min_lot[:, None] > 0) & (entry <= capacity.max(axis=1, keepdims=True))
    together, is_long = np.where(is_owed, entry, 0), exceeds(quickest, longest)
    is_full = exceeds(notable * load.speed, spare) & np.isfinite(found.minutes)
    return {
        Obstacle.NO_GOOD_UNITS: arrays.good_share[arrays.product] == 0,
        Obstacle.MAX_LOT_TOO_SMALL: exceeds(least, most) | (most == 0),
        Obstacle.LONG_LOT: is_long,
        Obstacle.LONG_CHANGEOVER_AND_LOT: exceeds(quickest + together, longest) & ~is_long,
        Obstacle.BLOCKED: arrays.blocked,
        Obstacle.SHUTDOWN: capacity == 0,
        Obstacle.CAPACITY: is_full & (capacity > 0),
        Obstacle.MAX_LOT: exceeds(load.ordered + notable, most),
    }


def _sequence_rules(load: Load, found: Openings) -> dict[Obstacle, Flags]:
    arrays, routes = load.plant.arrays, _routes(load)
    machine, periods = arrays.machine[:, None], np.arange(load.plant.period_count)
    longest = arrays.capacity.max(axis=1)[machine]
    too_long = np.zeros_like(found.exists)
    for origin, target in ((found.before, routes), (routes, found.after)):
        minutes = arrays.changeover_minutes[origin, target]
        too_long |= (origin >= 0) & (target >= 0) & (minutes < np.inf) & exceeds(minutes, longest)
    lengths = np.array([list(map(len, by_period)) for by_period in load.sequences])
    lots_left = arrays.longest_sequence[:, None] - lengths
    is_limited = arrays.longest_sequence <= arrays.last_route - arrays.first_route
    is_forbidden = np.isinf(found.minutes) | np.isinf(found.return_minutes)
    back, returns = (machine, found.return_period), (found.return_period > periods) & ~is_forbidden
    return {
        Obstacle.LONG_CHANGEOVER: too_long & ~is_forbidden & (longest > 0),
        Obstacle.PINNED: (found.lots > 0) & (arrays.pinned[arrays.machine] | arrays.pinned[back]),
        Obstacle.NO_CHANGEOVER: is_forbidden,
        Obstacle.SEQUENCE_FULL: is_limited[machine]
        & ((found.lots > lots_left[arrays.machine]) | (found.return_lots > lots_left[back])),
        Obstacle.BLOCKED_WAY_BACK: returns & arrays.blocked[found.after, found.return_period],
        Obstacle.NO_WAY_BACK: returns & exceeds(0, load.spare(*back, found.return_minutes)),
    }


def _routes(load: Load) -> Ints:
    return np.arange(load.plant.route_count)[:, None]


def _best_so_far(
    load: Load, found: Openings, hindered: dict[Obstacle, Flags], lots: Floats
) -> tuple[Ints, Ints, Floats]:
    """The best slot has the fewest obstacles, so that lifting the one named is enough. Then a full
    warehouse or a shelf life goes first, as the machine is not at fault, then the latest slot."""
    first, count = np.full(lots.shape, int(Obstacle.NONE)), np.zeros(lots.shape)
    for kind in sorted(hindered, reverse=True):
        first[hindered[kind]] = kind
        count += hindered[kind]
    count[~found.exists], first[~found.exists] = np.inf, 0
    periods = lots.shape[-1]
    own_rank = np.arange(periods) + first / len(Obstacle) / 2 - 2 * periods * count
    product = load.plant.arrays.product
    stock, space, life = (
        load.stock[product],
        load.space[product],
        load.plant.arrays.shelf_life[product],
    )
    slots = _Slots(first, np.broadcast_to(np.arange(periods), lots.shape), own_rank, lots)
    best = [slots.at(0)]
    for now in range(periods):
        expired = np.where(stock[:, now - 1] >= 0, now - 1 - life, -1)
        old, new = (
            own.stored(stock[:, now], space[:, now], now - life, expired, periods)
            for own in (best[-1], slots.at(now))
        )
        best.append(_Slots(*map(np.where, repeat(new.rank >= old.rank), new, old)))
    obstacle, period, rank, _ = (np.stack(parts, axis=-1) for parts in zip(*best[1:], strict=True))
    return obstacle, period, rank


class _Slots(NamedTuple):
    obstacle: Ints
    period: Ints
    rank: Floats
    lots: Floats  # good units; 0 once it has overflowed or expired, so that this counts only once

    def at(self, period: int) -> "_Slots":
        at = ..., period
        return _Slots(self.obstacle[at], self.period[at], self.rank[at], self.lots[at])

    def stored(
        self, stock: Floats, space: Floats, expiring: Ints, expired: Ints, periods: int
    ) -> "_Slots":
        """Once their lots have to be kept at the end of one more period. Those of the periods
        `expiring` still meet its demand but take no space, and those of `expired` are lost."""
        if np.isinf(space).all() and (expired < 0).all():
            return self
        expires = (self.period == expired) & (self.lots > 0)
        added = ((stock + self.lots).clip(min=0) - stock.clip(min=0)) * (self.period != expiring)
        is_lost = expires | exceeds(added, space.clip(min=0))
        is_sole = is_lost & (self.obstacle == Obstacle.NONE)
        kind = np.where(expires, Obstacle.SHELF_LIFE, Obstacle.WAREHOUSE)
        rank = self.rank - periods * np.where(is_sole, 1, 2 * is_lost)
        return _Slots(
            np.where(is_sole, kind, self.obstacle), self.period, rank, self.lots * ~is_lost
        )
