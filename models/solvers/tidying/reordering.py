"""The cheapest, then quickest, order of one machine's lots over several periods.

A dynamic program over the period, the lots done and the last product. Where it has more states than
its width, it keeps the most promising ones.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Flags, Floats
from models.plant.plant import Plant
from models.plant.schedule import MINUTE_TOLERANCE, Sequence

_FEW_ROUTES = 6  # up to here, every product is tried at every place
_MOST_ROUTES_FOR_BRIDGES = 40  # looking for new bridges takes cubic work
_LEAST_BRANCHES, _LEAST_WIDTH = 3, 6
_EXACT_ROUTES, _EXACT_WIDTH = 4, 50  # wide enough for every state, however long the horizon
_TIER = 1 << 64


class Terms(NamedTuple):
    """What is asked of one machine's sequence in one period."""

    needed: frozenset[int]
    barred: frozenset[int]  # may be carried in, but not started
    least_minutes: float
    most_minutes: float


# Weight with a floor for the lots left, weight, the period's minutes, lots done as bits, the
# period's sequence, and the label that ended the period before. Plain tuples are much quicker.
_Label = tuple[int, int, float, int, Sequence, "_Label | None"]


class _Period(NamedTuple):
    """Terms, with the machine's own numbers for its routes and sets of them as bits."""

    needed: int
    allowed: int
    bridges: int  # empty lots that are tried at any place
    endings: int  # empty lots that are tried last
    least_minutes: float
    most_minutes: float


class Line:
    """One machine. A weight is one whole number that ranks by money, minutes, changeovers and
    empty lots in turn, so that sums tie exactly."""

    def __init__(self, plant: Plant, machine: int, effort: int) -> None:
        arrays, routes = plant.arrays, plant.routes(machine)
        block = (slice(routes.start, routes.stop),) * 2
        cost, minutes = arrays.changeover_cost[block], arrays.changeover_minutes[block]
        self.steps = 0  # the work done so far
        self._plant, self._machine, self._effort = plant, machine, effort
        self._first, self._size = routes.start, len(routes)
        self._longest = int(arrays.longest_sequence[machine])
        self._is_clean, allowed = bool(arrays.starts_clean[machine]), np.isfinite(cost)
        np.fill_diagonal(allowed, self._is_clean)
        money, time = _whole(cost, allowed), _whole(minutes, allowed)
        weight = ((_exact(money) * _TIER + _exact(time)) * _TIER + 1) * _TIER
        self._weight: list[list[int]] = weight.tolist()
        self._minutes: list[list[float]] = minutes.tolist()
        self._entry = [min(weight[allowed[:, to], to], default=0) for to in range(self._size)]
        self._beyond = _shortcuts(money, time)
        # Without these, equal money means equal minutes.
        pairs = np.unique(np.append(money[allowed] + 1j * time[allowed], 0))
        self.has_ties = len(np.unique(pairs.real)) < len(pairs)

    def best(
        self,
        by_period: tuple[Sequence, ...],
        first: int,
        terms: tuple[Terms, ...],
        should_stop: Callable[[], bool] = lambda: False,
    ) -> list[Sequence] | None:
        """Sequences from period `first` on, one for each of the terms, that join up with the rest
        of `by_period`. No worse than those, if they keep the terms. None if there are none, or if
        it was stopped."""
        if self._is_clean:
            alone = [self._alone(t, own, by_period[t]) for t, own in enumerate(terms, first)]
            found = [sequence for sequence in alone if sequence is not None]
            return found if len(found) == len(terms) else None
        is_free = first == 0 and self._plant.arrays.initial_route[self._machine] < 0
        starts = self._first_setups(terms[0]) if is_free else [by_period[first][0] - self._first]
        ends: dict[int, _Label] = {start: (0, 0, 0.0, 0, (start,), None) for start in starts}
        for period, own in enumerate(terms, first):
            if should_stop():
                return None
            present = tuple(route - self._first for route in by_period[period])
            if self._plant.arrays.pinned[self._machine, period]:
                ends = self._follow(ends, [present], self._unlimited(own, present))
                continue
            later = terms[period + 1 - first :][:1]
            rules = self._period(period, own, present, later[0].needed if later else ())
            pruned = present[:1] + tuple(r for r in present[1:] if rules.needed >> r & 1)
            known = self._follow(ends, [present, pruned], rules)
            ends = self._search(ends, rules, known)
        after = first + len(terms)
        if after < len(by_period):
            label = ends.get(by_period[after][0] - self._first)
        else:
            label = min(ends.values(), key=_rank, default=None)
        return None if label is None else self._sequences(label)

    def _alone(self, period: int, terms: Terms, sequence: Sequence) -> Sequence | None:
        """On a clean machine, a period has no ties to its neighbours."""
        if self._plant.arrays.pinned[self._machine, period]:
            return sequence if terms.needed <= set(sequence) else None
        present = tuple(route - self._first for route in sequence)
        rules = self._period(period, terms, present, ())
        if not rules.needed and rules.least_minutes <= 0:
            return ()
        starts: dict[int, _Label] = {
            r: (0, self._weight[r][r] + (~rules.needed >> r & 1), minutes, 0, (r,), None)
            for r in range(self._size)
            if (rules.allowed & (rules.needed | rules.bridges)) >> r & 1
            and (minutes := self._minutes[r][r]) <= rules.most_minutes
        }
        pruned = tuple(r for r in present if rules.needed >> r & 1)
        known = self._follow(starts, [own for own in (present, pruned) if own], rules)
        label = min(self._search(starts, rules, known).values(), key=_rank, default=None)
        return None if label is None else self._sequences(label)[0]

    def _bits(self, routes: Iterable[int]) -> int:
        return sum(1 << route - self._first for route in routes)

    def _first_setups(self, terms: Terms) -> list[int]:
        plant, routes = self._plant, self._plant.routes(self._machine)
        owes = plant.first_lot_starts(self._machine, 0) & (plant.arrays.min_lot > 0)
        return [
            route - self._first
            for route in routes
            if not (owes[route] and (route in terms.barred or plant.arrays.blocked[route, 0]))
        ]

    def _unlimited(self, terms: Terms, present: Sequence) -> _Period:
        return _Period(self._bits(terms.needed), sum(1 << r for r in present), 0, 0, 0, np.inf)

    def _period(
        self, period: int, terms: Terms, present: Sequence, needed_next: Iterable[int]
    ) -> _Period:
        arrays, everything = self._plant.arrays, (1 << self._size) - 1
        blocked = np.flatnonzero(arrays.blocked[self._first : self._first + self._size, period])
        allowed = everything & ~self._bits(terms.barred) & ~sum(1 << r for r in blocked.tolist())
        bridges = everything if self._size <= _FEW_ROUTES else sum(1 << r for r in present)
        slack = MINUTE_TOLERANCE * arrays.capacity.item(self._machine, period)
        least, most = terms.least_minutes - slack, terms.most_minutes + slack
        endings = self._bits(needed_next)
        return _Period(self._bits(terms.needed), allowed, bridges, endings, least, most)

    def _follow(
        self, ends: dict[int, _Label], sequences: list[Sequence], rules: _Period
    ) -> dict[int, _Label]:
        """The ends of those given sequences that keep the rules."""
        found: dict[int, _Label] = {}
        for sequence in sequences:
            before, done = ends.get(sequence[0]), sum(1 << route for route in sequence)
            minutes = sum(self._minutes[a][b] for a, b in pairwise(sequence[:1] + sequence))
            if (
                before is None
                or rules.needed & ~done
                or done & ~rules.allowed & ~(1 << sequence[0])
                or not rules.least_minutes <= minutes <= rules.most_minutes
            ):
                continue
            weight = before[1] + sum(
                self._weight[a][b] + (~rules.needed >> b & 1) for a, b in pairwise(sequence)
            )
            _keep_better(found, (weight, weight, minutes, done, sequence, before))
        return found

    def _search(
        self, ends: dict[int, _Label], rules: _Period, found: dict[int, _Label]
    ) -> dict[int, _Label]:
        """Adds to `found` the best way through the period to each last product."""
        needed, entry = rules.needed, self._entry
        floor = sum(entry[route] for route in range(self._size) if needed >> route & 1)
        lots = needed.bit_count() + 1
        branches = max(_LEAST_BRANCHES, min(_FEW_ROUTES, self._effort // (20 * lots)))
        width = max(_LEAST_WIDTH, self._effort // (lots * branches))
        if self._size <= _EXACT_ROUTES:
            branches, width = self._size, max(width, _EXACT_WIDTH)
        layer: list[_Label] = []
        for r, end in ends.items():
            rank = end[1] + floor - entry[r] * (needed >> r & 1)
            layer.append((rank, end[1], self._minutes[r][r], 1 << r, (r,), end))
        wanted = (
            -1 if self._size <= _MOST_ROUTES_FOR_BRIDGES else needed | rules.bridges | rules.endings
        )
        routes = [route for route in range(self._size) if wanted >> route & 1]
        nearest = cache(lambda last: self._nearest(last, routes))
        while layer:
            self.steps += len(layer)
            for label in layer:
                if not needed & ~label[3] and label[2] >= rules.least_minutes:
                    _keep_better(found, label)
            if len(layer[0][4]) == self._longest:
                break
            kept = _promising(layer, width, rules.least_minutes > 0)
            layer = [
                longer
                for label in kept
                for longer in self._extend(label, nearest(label[4][-1]), rules, branches)
            ]
        return found

    def _nearest(self, last: int, routes: list[int]) -> list[int]:
        minutes, weight = self._minutes[last], self._weight[last]
        return sorted((r for r in routes if minutes[r] < np.inf), key=weight.__getitem__)

    def _extend(
        self, label: _Label, nearest: list[int], rules: _Period, branches: int
    ) -> Iterator[_Label]:
        """By the nearest lots that are needed, and the nearest empty ones that may be of use."""
        rank, weight, minutes, done, sequence, before = label
        last, left, free = sequence[-1], rules.needed & ~done, rules.allowed & ~done
        is_few, beyond = self._size <= _FEW_ROUTES, self._beyond[last]
        ends_empty = len(sequence) > 1 and not rules.needed >> last & 1
        useful = rules.bridges if left or ends_empty else rules.bridges | rules.endings
        lots, empties = min(branches, left.bit_count()), branches if is_few else branches // 2
        for route in nearest:
            bit = 1 << route
            if not free & bit:
                continue
            total = minutes + self._minutes[last][route]
            if total > rules.most_minutes:
                continue
            step = self._weight[last][route]
            if left & bit:
                if not lots:
                    continue
                lots, rise = lots - 1, step - self._entry[route]
            elif empties and (useful & bit or beyond[route] & (left or rules.endings)):
                empties, step, rise = empties - 1, step + 1, step + 1
            else:
                continue
            yield rank + rise, weight + step, total, done | bit, (*sequence, route), before
            if not lots and not empties:
                return

    def _sequences(self, label: _Label) -> list[Sequence]:
        backwards = []
        while label[5] is not None:
            backwards.append(tuple(route + self._first for route in label[4]))
            label = label[5]
        return backwards[::-1]


def _rank(label: _Label) -> int:
    return label[0]


def _keep_better(ends: dict[int, _Label], label: _Label) -> None:
    rival = ends.get(label[4][-1])
    if rival is None or label[1] < rival[1]:
        ends[label[4][-1]] = label


def _promising(layer: list[_Label], width: int, must_fill: bool) -> list[_Label]:
    """A dearer way to the same state stays only if its minutes may fit where the others' do not."""
    kept: list[_Label] = []
    fewest: dict[tuple[int, int, float], float] = {}
    for label in sorted(layer, key=_rank):
        state = label[3], label[4][-1], label[2] * must_fill
        if label[2] < fewest.get(state, np.inf):
            fewest[state] = label[2]
            kept.append(label)
            if len(kept) == width:
                break
    return kept


def _whole(table: Floats, allowed: Flags) -> Floats:
    """In a unit that divides decimal figures and their sixtieths, as hourly costs give."""
    positive = table[allowed & (table > 0)]
    scale = max(positive.min(), positive.max() * 1e-6) if positive.size else 1.0
    return np.where(allowed, np.rint(table * 6e7 / 10 ** np.floor(np.log10(scale))), np.inf)


def _exact(table: Floats) -> NDArray[np.object_]:
    return np.where(np.isfinite(table), table, 0).astype(np.int64).astype(object)


def _shortcuts(money: Floats, time: Floats) -> list[list[int]]:
    """[from][bridge] the products, as bits, that are better reached by that bridge."""
    size = len(money)
    if not _FEW_ROUTES < size <= _MOST_ROUTES_FOR_BRIDGES:
        return [[0] * size] * size
    by_money, by_time = money[:, :, None] + money, time[:, :, None] + time
    direct = money[:, None]
    better = (by_money < direct) | ((by_money == direct) & (by_time < time[:, None]))
    return list((better @ (1 << np.arange(size))).tolist())
