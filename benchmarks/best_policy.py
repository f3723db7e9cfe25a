"""The best policy for two products on one machine, by dynamic programming.

It shares no code with the product. Demand is negative binomial, and a unit takes one minute.
"""

from typing import Any

import numpy as np
from scipy import stats

LOWEST, HIGHEST = -150, 150  # stock less backlog; sensible paths stay far from both
_LEVELS = np.arange(LOWEST, HIGHEST + 1)


class BestPolicy:
    """A state is each product's stock and the number of the product that is set up."""

    def __init__(self, case: dict[str, Any]) -> None:
        self._products, (line,) = case["products"], case["machines"]
        first, second = (product["id"] for product in self._products)
        pairs = (first, second), (second, first)
        self._capacity = line["capacity_minutes"]
        self._minutes = [line["changeover_minutes"][a][b] for a, b in pairs]
        self._cost = [line["changeover_cost"][a][b] for a, b in pairs]
        # By period: the least cost from its start, and from when its lots are made.
        self._before, self._after = {}, {}
        later = np.zeros((2, len(_LEVELS), len(_LEVELS)))
        for period in reversed(range(len(case["periods"]))):
            (move_a, cost_a), (move_b, cost_b) = (self._step(i, period) for i in (0, 1))
            after = self._after[period] = move_a @ later @ move_b.T + cost_a[:, None] + cost_b
            later = self._before[period] = np.array([self._best(after, setup) for setup in (0, 1)])

    def demand(self, product: int, period: int) -> Any:
        given = self._products[product]["demand"]
        mean, variance = given["mean"][period], given["std"][period] ** 2
        return stats.nbinom(mean**2 / (variance - mean), mean / variance)

    def _step(self, product: int, period: int) -> tuple[np.ndarray, np.ndarray]:
        """The chance of going from each level to each, and the period's expected cost."""
        demand, costs = self.demand(product, period), self._products[product]
        move = demand.pmf(_LEVELS[:, None] - _LEVELS)
        held = move @ np.maximum(_LEVELS, 0)
        late = held - (_LEVELS - demand.mean())
        move[:, 0] += 1 - move.sum(axis=1)
        return move, costs["holding_cost"] * held + costs["backorder_cost"] * late

    def _best(self, after: np.ndarray, setup: int) -> np.ndarray:
        stay, change = after[setup], after[1 - setup]
        for _ in range(self._capacity):
            stay = np.minimum(stay, _one_more(stay, setup))
        for _ in range(self._capacity - self._minutes[setup]):
            change = np.minimum(change, np.minimum(_one_more(change, 0), _one_more(change, 1)))
        return np.minimum(stay, change + self._cost[setup])

    def value(self, period: int, stock: list[int], setup: int) -> float:
        return float(self._before[period][setup, stock[0] - LOWEST, stock[1] - LOWEST])

    def loss(self, period: int, stock: list[int], setup: int, lots: list[int], end: int) -> float:
        """What these lots, ending on the setup `end`, cost more than the best decision."""
        changes = end != setup
        assert sum(lots) + changes * self._minutes[setup] <= self._capacity
        assert changes or lots[1 - setup] == 0
        after = self._after[period][end, stock[0] + lots[0] - LOWEST, stock[1] + lots[1] - LOWEST]
        return float(after + changes * self._cost[setup]) - self.value(period, stock, setup)


def _one_more(values: np.ndarray, product: int) -> np.ndarray:
    return values.take(np.minimum(np.arange(len(_LEVELS)) + 1, len(_LEVELS) - 1), axis=product)
