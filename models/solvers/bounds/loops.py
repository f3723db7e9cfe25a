"""Rules against changeovers that go round in a loop, added as the loops turn up.

Among any routes of one period, the changeovers number at most their lots, less any one of those.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from models.arrays import Floats, Ints
from models.solvers.bounds.price import Pace, Price

_MEMORY = 20  # steps over which the choices are averaged
_LEAST_FLOW, _LEAST_BREACH = 0.005, 0.02
_LARGEST_LOOP = 32

Group = tuple[int, ...]  # routes


def sum_by(place: Ints, values: Floats, count: int) -> Floats:
    return np.asarray(np.bincount(place, values, count), dtype=float)


class Loops:
    def __init__(self, source: Ints, periods: int, setup_cost: float) -> None:
        """`source` [K, R] is the route from which each changeover comes."""
        self._source, self._price = source, Price((0,), setup_cost)
        # The K changeovers into each lot, and last the lot itself.
        self._usual = np.zeros((len(source) + 1, source.shape[1], periods))
        self._rule, self._column = np.zeros((2, 0), dtype=np.int64)
        self._sign = np.zeros(0)
        self._known: set[tuple[int, int, Group]] = set()

    def costs(self) -> tuple[Floats, Floats]:
        """Of each changeover [K, R, T] and each lot [R, T]."""
        entries = self._sign * self._price.value[self._rule]
        costs = sum_by(self._column, entries, self._usual.size).reshape(self._usual.shape)
        return costs[:-1], costs[-1]

    def climb(self, arcs: Floats, opened: Floats, pace: Pace) -> None:
        chosen = np.concatenate([arcs, opened[None]])
        entries = self._sign * chosen.ravel()[self._column]
        self._price.climb(sum_by(self._rule, entries, len(self._known)), pace)
        self._usual += (chosen - self._usual) / _MEMORY

    def add_broken_rules(self) -> None:
        known, entries = len(self._known), [(self._rule, self._column, self._sign)]
        for period in range(self._usual.shape[2]):
            opened = self._usual[-1, :, period].tolist()
            for group, inside in self._close_groups(period):
                spared = max(group, key=opened.__getitem__)
                breach = inside - sum(opened[route] for route in group) + opened[spared]
                if breach > _LEAST_BREACH and (period, spared, group) not in self._known:
                    entries.append(self._new_rule(period, spared, group))
        self._rule, self._column, self._sign = map(np.concatenate, zip(*entries, strict=True))
        self._price.extend(len(self._known) - known)

    def _close_groups(self, period: int) -> Iterator[tuple[Group, float]]:
        """Pairs, and what joining the closest pairs gives, each with the changeovers within it."""
        arcs, routes = self._usual[:-1, :, period], self._source.shape[1]
        used = np.nonzero((arcs > _LEAST_FLOW) & (self._source < routes))
        between: dict[Group, float] = defaultdict(float)
        ends = zip(self._source[used].tolist(), used[1].tolist(), strict=True)
        for (a, b), flow in zip(ends, arcs[used].tolist(), strict=True):
            between[min(a, b), max(a, b)] += flow
        groups: dict[int, tuple[Group, float]] = {}
        for pair, flow in sorted(between.items(), key=lambda item: -item[1]):
            yield pair, flow
            (one, in_one), (other, in_other) = (groups.get(r, ((r,), 0.0)) for r in pair)
            if one != other and len(one) + len(other) <= _LARGEST_LOOP:
                across = sum(between.get((min(a, b), max(a, b)), 0) for a in one for b in other)
                joined = tuple(sorted(one + other)), in_one + in_other + across
                groups |= dict.fromkeys(joined[0], joined)
                yield joined

    def _new_rule(self, period: int, spared: int, group: Group) -> tuple[Ints, Ints, Floats]:
        members = np.array(group)
        ways, targets = np.nonzero((self._source[:, members, None] == members).any(axis=2))
        counted = members[members != spared]
        kinds = np.append(ways, np.full(len(counted), len(self._source)))
        places = kinds, np.append(members[targets], counted), period
        number = np.full(len(kinds), len(self._known))
        self._known.add((period, spared, group))
        sign = np.where(kinds < len(self._source), 1.0, -1.0)
        return number, np.asarray(np.ravel_multi_index(places, self._usual.shape)), sign
