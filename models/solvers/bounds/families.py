"""Groups of routes with cheap changeovers among them and dear ones to the rest."""

import numpy as np
from scipy.cluster.hierarchy import linkage

from models.arrays import Floats, Ints
from models.plant.plant import Plant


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


def _clusters(effort: Floats) -> list[list[int]]:
    """Of the nested groups that average linkage forms, those that stand out the most."""
    count = len(effort)
    if count < 3:
        return []
    there_and_back = (effort + effort.T)[np.triu_indices(count, 1)]
    forbidden = 2 * there_and_back[np.isfinite(there_and_back)].max(initial=0) + 1
    # For each group: its members, its spread, and the best clusters in it with their worth.
    groups: list[tuple[list[int], float, list[list[int]], float]]
    groups = [([route], 0, [], 0) for route in range(count)]
    for one, other, spread, _ in linkage(np.minimum(there_and_back, forbidden), "average"):
        members, clusters, worth = [], [], 0.0
        for part, own_spread, inner, inner_worth in (groups[int(one)], groups[int(other)]):
            whole = (len(part) - 1) * (spread - own_spread)
            members += part
            clusters += [part] if whole > inner_worth else inner
            worth += max(whole, inner_worth)
        groups.append((members, spread, clusters, worth))
    return groups[-1][2]
