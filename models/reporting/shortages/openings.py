"""Where one more lot could go in a schedule, and the changeovers that it would take."""

from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.plant.units import round_up
from models.pricing.floor import to_horizon
from models.reporting.shortages.load import Load, exceeds

_MOST_BRIDGES = 3
_LAST_RESORT = 1e18  # ranks a changeover that does not fit after all that do


class Way(IntEnum):
    ENLARGE = 0  # a lot that the schedule has
    INSERT = 1  # between two lots, or as a freely chosen first setup
    APPEND = 2  # after the period's last lot, changing back when the machine is next needed


class Openings(NamedTuple):
    """Each array is [way, R, T]."""

    exists: Flags
    minutes: Floats  # more changeover minutes in the period; infinite if forbidden
    money: Floats  # of all further changeovers, and of minimum lots that they force on others
    before: Ints  # the route changed over from, its own for a clean start, or -1
    after: Ints  # the route changed over to, or -1
    lots: Ints  # added to the sequence
    return_period: Ints  # of the changeover to `after`
    return_minutes: Floats  # that this adds there, if that is a later period
    return_lots: Ints


def openings(load: Load, routes: Ints, lots: Floats) -> Openings:
    """For some routes only. Of several places, one with room for `lots` [R, T] is preferred."""
    plant, shape = load.plant, (len(Way), *load.ordered.shape)
    found = Openings(
        exists=np.zeros(shape, dtype=bool),
        minutes=np.zeros(shape),
        money=np.zeros(shape),
        before=np.full(shape, -1),
        after=np.full(shape, -1),
        lots=np.zeros(shape, dtype=np.int64),
        return_period=np.zeros(shape, dtype=np.int64) + np.arange(plant.period_count),
        return_minutes=np.zeros(shape),
        return_lots=np.zeros(shape, dtype=np.int64),
    )
    for machine in np.unique(plant.arrays.machine[routes]).tolist():
        _Machine(load, machine, lots, found).fill(routes[plant.arrays.machine[routes] == machine])
    return found


class _Paths(NamedTuple):
    """Between one route and several others, by way of bridges where there is no direct way."""

    minutes: Floats
    money: Floats
    lots: Ints
    neighbour: Ints  # next to the far end


class _Machine:
    def __init__(self, load: Load, machine: int, lots: Floats, found: Openings) -> None:
        self._load, self._machine, self._lots, self._found = load, machine, lots, found
        self._arrays = arrays = load.plant.arrays
        self._sequences, self._routes = (
            load.sequences[machine],
            np.array(load.plant.routes(machine)),
        )
        self._minutes, self._money = arrays.changeover_minutes, arrays.changeover_cost
        self._longest, self._is_clean = arrays.capacity[machine].max(), arrays.starts_clean[machine]

    def fill(self, routes: Ints) -> None:
        back = None  # the best period in which to change back, if the setup is needed again
        is_scheduled = np.zeros(len(self._minutes), dtype=bool)
        for period in reversed(range(len(self._sequences))):
            sequence = list(self._sequences[period])
            is_scheduled[:], is_scheduled[sequence] = False, True
            self._found.exists[Way.ENLARGE, sequence, period] = True
            if (new := routes[~is_scheduled[routes]]).size:
                self._insert(new, period)
                self._append(new, period, back)
            if self._is_clean:
                continue
            is_needed = len(sequence) > 1 or self._load.ordered[sequence[0], period] > 0
            if is_needed or self._arrays.pinned[self._machine, period]:
                back = period
            elif back is not None:
                back = max(back, period, key=self._room_to_return)

    def _room_to_return(self, period: int) -> float:
        is_pinned = self._arrays.pinned[self._machine, period]
        return -np.inf if is_pinned else float(self._load.spare(self._machine, period))

    def _forced(self, routes: Ints | int, period: int) -> tuple[Floats, Floats]:
        """Minutes and money of the minimum lots that a changeover to these routes would add."""
        arrays, load = self._arrays, self._load
        products = arrays.product[routes]
        if not arrays.min_lot[routes].any():
            return np.zeros_like(products, dtype=float), np.zeros_like(products, dtype=float)
        least = round_up(arrays.min_lot[routes], arrays.lot_step[products])
        units = np.maximum(least - load.ordered[routes, period], 0)
        kept = to_horizon(arrays.holding_cost[products])[..., period]
        kept = kept * arrays.good_share[products, period]
        return units * load.speed[routes, period], units * (arrays.regular_cost[routes] + kept)

    def _insert(self, new: Ints, period: int) -> None:
        sequence = self._sequences[period]
        is_free = self._is_clean or (period == 0 and self._arrays.initial_route[self._machine] < 0)
        places = [(-1, first) for first in sequence[:1] if is_free] + list(pairwise(sequence))
        if not places:
            return
        before, after = np.array(places).T[:, :, None]
        minutes, money = (
            table[new, after] + table[np.where(before < 0, new, before), new]
            - table[np.where(before < 0, after, before), after]
            for table in (self._minutes, self._money)
        )  # fmt: skip
        work = self._lots[new, period] * self._load.speed[new, period]
        spare = self._load.spare(self._machine, period, minutes)
        fits = ~exceeds(work, spare)
        place = np.where(
            fits.any(axis=0), np.where(fits, money, np.inf).argmin(0), minutes.argmin(0)
        )
        at, chosen, found = (Way.INSERT, new, period), (place, np.arange(len(new))), self._found
        found.exists[at], found.lots[at] = True, 1
        found.minutes[at], found.money[at] = minutes[chosen], money[chosen]
        found.before[at], found.after[at] = before[place, 0], after[place, 0]
        if self._is_clean:
            found.before[at] = np.where(found.before[at] < 0, new, found.before[at])

    def _append(self, new: Ints, period: int, back: int | None) -> None:
        sequence, found, at = self._sequences[period], self._found, (Way.APPEND, new, period)
        if not sequence:
            found.exists[at], found.lots[at], found.before[at] = True, 1, new
            found.minutes[at], found.money[at] = self._minutes[new, new], self._money[new, new]
            return
        there = self._paths(sequence[-1], new, period, is_outward=True)
        found.exists[at], found.lots[at], found.before[at] = True, there.lots, there.neighbour
        found.minutes[at], found.money[at] = there.minutes, there.money
        is_idle = len(sequence) == 1 and not self._load.ordered[sequence[0], period]
        if period and is_idle and not self._is_clean:
            found.minutes[at] = np.where(self._fits_before(new, period, there), 0, there.minutes)
        if back is not None:
            self._change_back(new, period, back)

    def _fits_before(self, new: Ints, period: int, there: _Paths) -> Flags:
        """An idle machine may change over at the end of the period before."""
        arrays, earlier = self._arrays, self._sequences[period - 1]
        return np.asarray(
            (self._load.spare(self._machine, period - 1, there.minutes) >= 0)
            & (len(earlier) + there.lots <= arrays.longest_sequence[self._machine])
            & ~(arrays.pinned[self._machine, period - 1] | arrays.blocked[new, period - 1])
            & (arrays.min_lot[new] == 0)
            & (new[:, None] != earlier).all(axis=1)
        )

    def _change_back(self, new: Ints, period: int, back: int) -> None:
        sequence, found, at = self._sequences[back], self._found, (Way.APPEND, new, period)
        # A setup that was only passed on need not be restored.
        is_passed_on = len(sequence) > 1 and not self._load.ordered[sequence[0], back]
        rest = sequence[is_passed_on:]
        home = self._paths(rest[0], new, back, is_outward=False)
        minutes, money, lots = home.minutes, home.money, home.lots - is_passed_on
        if is_passed_on:
            minutes, money = (
                minutes - self._minutes[sequence[:2]],
                money - self._money[sequence[:2]],
            )
        else:
            forced_minutes, forced_money = self._forced(rest[0], back)
            minutes, money = minutes + forced_minutes, money + forced_money
        # A product that the period makes anyway now comes first, and leaves its old place.
        for index, place in np.argwhere(new[:, None] == rest).tolist():
            lots[index] -= 1
            around = rest[place - 1 : place + 2] if place else ()
            is_final = back == len(self._sequences) - 1
            if len(around) == 3 or (around and is_final):
                for added, table in ((minutes, self._minutes), (money, self._money)):
                    direct = table[around[::2]] if len(around) == 3 else 0
                    if direct < np.inf:
                        added[index] += direct - sum(table[pair] for pair in pairwise(around))
        found.after[at], found.return_period[at] = home.neighbour, back
        found.return_minutes[at], found.return_lots[at] = minutes, lots
        found.money[at] += money

    def _paths(self, end: int, others: Ints, period: int, is_outward: bool) -> _Paths:
        """From `end` to the others, or back. A period's own products are no bridges in it."""
        minutes, money = (t if is_outward else t.T for t in (self._minutes, self._money))
        paths = _Paths(
            minutes[end, others],
            money[end, others],
            np.ones_like(others),
            np.full_like(others, end),
        )
        stuck = np.flatnonzero(paths.minutes > self._longest)
        if not stuck.size:
            return paths
        is_open = ~self._arrays.blocked[self._routes, period]
        is_open[np.array(self._sequences[period]) - self._routes[0]] = False
        unseen = self._routes[is_open]
        reached, spent, paid = np.array([end]), np.zeros(1), np.zeros(1)
        for lots in range(2, _MOST_BRIDGES + 2):
            source, total = self._quickest(minutes, reached, spent, unseen)
            is_near = total < _LAST_RESORT
            if not (stuck.size and is_near.any()):
                break
            bridges, source, unseen = unseen[is_near], source[is_near], unseen[~is_near]
            forced_minutes, forced_money = self._forced(bridges, period)
            paid = paid[source] + money[reached[source], bridges] + forced_money
            reached, spent = bridges, total[is_near] + forced_minutes
            source, total = self._quickest(minutes, reached, spent, others[stuck])
            is_better = (total < _LAST_RESORT) | (np.isinf(paths.minutes[stuck]) & (total < np.inf))
            better, source = stuck[is_better], source[is_better]
            step = reached[source], others[better]
            paths.minutes[better] = spent[source] + minutes[step]
            paths.money[better] = paid[source] + money[step]
            paths.lots[better], paths.neighbour[better] = lots, reached[source]
            stuck = stuck[total >= _LAST_RESORT]
        return paths

    def _quickest(
        self, minutes: Floats, sources: Ints, spent: Floats, to: Ints
    ) -> tuple[Ints, Floats]:
        step = minutes[sources[:, None], to]
        total = spent[:, None] + step + _LAST_RESORT * (step > self._longest)
        return total.argmin(axis=0), total.min(axis=0)
