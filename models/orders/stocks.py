"""What a planner knows of the stock along each path, as the periods pass."""

from functools import cached_property

import numpy as np

from models.arrays import Floats, Ints
from models.orders.problem import OrderProblem
from models.orders.risk import lot_arrives
from models.orders.supply import likely_lots
from models.plant.bills import taken
from models.plant.stock import scrapped


class Stocks:
    """A lot's good share is known once it arrives."""

    def __init__(self, problem: OrderProblem, paths: int) -> None:
        self._problem, self._plant, self._arrays = problem, problem.plant, problem.plant.arrays
        self.period, self._products = 0, np.arange(len(problem.plant.products))
        self.net = np.tile(self._arrays.opening_stock, (paths, 1))
        shape = *self.net.shape, self._plant.period_count + self._arrays.lead_time.max()
        self._expected, self._arriving = np.zeros((2, *shape))  # good units of lots
        # Running totals, for the age of the stock. The first column is for the time before.
        self._supplied = np.repeat(self.net[..., None], 1 + shape[-1] * self._perishes, axis=-1)

    @cached_property
    def _written_off(self) -> Ints:
        """[N, T] when the units that expire in a period stop counting as stock.

        They guard against high demand up to their end, if a lot arrives right after it. Otherwise
        the lot before has to last beyond them, and is planned without them.
        """
        arrives, periods = lot_arrives(self._problem), np.arange(self._plant.period_count)
        latest = np.maximum.accumulate(np.where(arrives, periods, 0), axis=1)
        is_replaced = np.pad(arrives[:, 1:], ((0, 0), (0, 1)), constant_values=True)
        is_replaced |= self._plant.is_component[:, None]  # parents can take them to the last
        own_arrival = periods - self._arrays.shelf_life[:, None]
        return np.where(is_replaced, periods + 1, np.maximum(latest, own_arrival))

    @cached_property
    def _likely_use(self) -> Floats:
        """[N, T] by parents."""
        problem = self._problem
        return taken(self._plant, likely_lots(self._plant, problem.setups, problem.mean))

    @property
    def _perishes(self) -> bool:
        return bool(self._plant.perishes.any())

    def needs(self, demand: Floats) -> Floats:
        """[paths, N, some periods from now] mean demand less the stock and the lots on their way.

        `demand` is what to expect in this period. Units that would expire at the forecast count as
        demand.
        """
        now, arrays = self.period, self._arrays
        length = self._problem.lookahead if self._perishes else max(arrays.lead_time.max(), 1)
        ahead = slice(now, min(now + length, self._plant.period_count))
        needs = np.repeat(self._problem.mean_demand[None, :, ahead], len(self.net), axis=0)
        needs[..., 0] = demand
        if self._perishes:
            scrap = self._scrap(self._expected[..., ahead], needs + self._likely_use[:, ahead])
            when = np.maximum(self._written_off[:, ahead] - now, 0)
            at = self._products[:, None], np.minimum(when, needs.shape[-1] - 1)
            np.add.at(
                needs.transpose(1, 2, 0), at, (scrap * (when < needs.shape[-1])).transpose(1, 2, 0)
            )
        needs[..., 0] -= self.net
        return np.asarray(needs - self._expected[..., ahead])

    def advance(self, started: Floats, good_share: Floats, demand: Floats) -> None:
        """All are [paths, N], for this period."""
        now, arrays = self.period, self._arrays
        if self._plant.has_components:
            demand = demand + started @ arrays.components
        due = slice(None), self._products, now + arrays.lead_time
        self._expected[due] = started * arrays.good_share[:, now]
        self._arriving[due] = started * good_share
        arrivals = self._arriving[..., now]
        if self._perishes:
            demand = demand + self._scrap(arrivals[..., None], demand[..., None])[..., 0]
        self.net = self.net + (arrivals + arrays.receipts[:, now]) - demand
        self.period += 1

    def _scrap(self, arrivals: Floats, demand: Floats) -> Floats:
        """[paths, N, some periods from now] if these come."""
        now, supplied = self.period, self._supplied
        periods = np.arange(now, now + demand.shape[-1])
        added = (arrivals + self._arrays.receipts[:, periods]).cumsum(axis=-1)
        supplied[..., periods + 1] = supplied[..., now, None] + added
        oldest = periods - self._arrays.shelf_life[:, None]
        old = supplied[:, self._products[:, None], np.maximum(oldest + 1, 0)]
        gone = supplied[..., now] - self.net
        return scrapped(np.where(oldest >= 0, old, -np.inf), gone[..., None] + demand.cumsum(-1))
