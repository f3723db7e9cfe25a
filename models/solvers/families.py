"""Groups of routes with cheap changeovers among them and dear ones to the rest."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.plant import Plant
from models.plant.schedule import usual_cost

_DISTINCT = 4  # times the usual changeover within a family, for one between two


def changeover_effort(plant: Plant, setup_cost: float) -> Floats:
    """[R, R] cost and minutes in one figure, good for ranking. The diagonal is infinite."""
    minutes = np.nan_to_num(plant.arrays.changeover_minutes, posinf=0)
    effort = plant.arrays.changeover_cost + minutes * 0.5 * setup_cost / (minutes.max() or 1)
    np.fill_diagonal(effort, np.inf)
    return np.asarray(effort)


def distinct_families(plant: Plant) -> Ints:
    """[R] each route's family, if leaving one is dear. Otherwise each route is alone."""
    effort = changeover_effort(plant, usual_cost(plant.arrays.changeover_cost) or 1)
    number, allowed = Families(plant, effort).number, np.isfinite(effort)
    within, between = (effort[allowed & ((number[:, None] == number) == same)] for same in (1, 0))
    if len(within) and len(between) and np.median(between) > _DISTINCT * np.median(within):
        return number
    return np.arange(plant.route_count)


class Families:
    """Each route is in one, perhaps alone. A machine visits a family while it runs any of it."""

    def __init__(self, plant: Plant, effort: Floats) -> None:
        """`effort` [R, R] is what each changeover costs, with its minutes."""
        named = np.arange(plant.route_count)  # after its first route
        for machine in range(len(plant.machines)):
            routes = np.array(plant.routes(machine))
            for members in _clusters(effort[np.ix_(routes, routes)]):
                named[routes[members]] = routes[min(members)]
        self.number: Ints = np.unique(named, return_inverse=True)[1]  # [R]
        self._order = np.argsort(self.number, kind="stable")
        self._first = np.unique(self.number[self._order], return_index=True)[1]
        self.exist = len(self._first) < plant.route_count

    def total(self, by_route: Floats) -> Floats:
        """[..., R, T] for each route, the sum over its family."""
        sums = np.add.reduceat(by_route[..., self._order, :], self._first, axis=-2)
        return np.asarray(sums.take(self.number, axis=-2))


class _Group(NamedTuple):
    members: list[int]
    spread: float  # how far apart its two halves are
    clusters: list[list[int]]  # the best way to split it
    worth: float  # by how much those stand out


def _clusters(effort: Floats) -> list[list[int]]:
    """Of the nested groups that average linkage forms, those that stand out the most.

    Loading scipy's clustering would take longer than a small plant's whole bound.
    """
    apart = effort + effort.T
    apart = np.minimum(apart, 2 * apart[np.isfinite(apart)].max(initial=0) + 1)
    np.fill_diagonal(apart, np.inf)
    groups = {route: _Group([route], 0, [], 0) for route in range(len(apart))}
    while len(groups) > 1:
        one, other = divmod(int(apart.argmin()), len(apart))
        halves, spread = (groups[one], groups.pop(other)), float(apart[one, other])
        sizes = [len(half.members) for half in halves]
        apart[one] = apart[:, one] = np.average(apart[[one, other]], 0, sizes)
        apart[other] = apart[:, other] = np.inf
        members, clusters, worth = [], [], 0.0
        for half in halves:
            whole = (len(half.members) - 1) * (spread - half.spread)
            members += half.members
            clusters += [half.members] if whole > half.worth + 1e-9 * spread else half.clusters
            worth += max(whole, half.worth)
        groups[one] = _Group(members, spread, clusters, worth)
    return groups.popitem()[1].clusters
