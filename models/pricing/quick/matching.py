"""Fits the lots of parents and of their components to each other, without a linear program."""

import numpy as np
import scipy

from models.arrays import Flags, Floats
from models.plant.bills import by_level, taken
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, Setups, production_room, setup_share
from models.plant.stock import good_arrivals, left_for_parents, on_arrival
from models.plant.store import Store, own_inflow

_SPECK, _ROUNDS = 1e-6, 3


class Matching:
    """Lots are [S, R, T], and none goes below its `least` unless it must."""

    def __init__(self, plant: Plant, scenarios: ScenarioSet, setups: Setups) -> None:
        self._plant, self._arrays, self._scenarios = plant, plant.arrays, scenarios
        self._is_open, changeovers = (
            setups.state != CLOSED,
            setup_share(plant, scenarios) * setups.minutes,
        )
        self._room = production_room(plant, changeovers, scenarios.capacity)
        self._product_of = scipy.sparse.csr_array(np.eye(len(plant.products))[plant.arrays.product])
        self._takes = scipy.sparse.csr_array(plant.arrays.components[plant.arrays.product])
        parent, self._parts = np.nonzero(plant.arrays.components)
        self._parents, self._first = np.unique(parent, return_index=True)

    def in_time(self, lots: Floats, least: Floats, own: Flags) -> Floats:
        """Moves units of the routes `own` to earlier lots with room, where parents would wait.

        A component that is one period late can cost its parent a whole cycle.
        """
        plant, product, made = self._plant, self._arrays.product, lots.copy()
        good, used = plant.usual_good_share()[product], taken(plant, lots)

        def left() -> Floats:
            arrivals = good_arrivals(plant, made, self._scenarios.good_share)
            return on_arrival(plant, left_for_parents(plant, used, arrivals), np.inf)

        short, owed = -left(), np.zeros(used.shape[:2])
        for t in reversed(range(plant.period_count)):
            owed = np.maximum(owed, short[..., t])
            for _ in range(2):  # the second time, for what one machine could not take
                more = self._fitting(
                    owed[:, product] * self._shares(t, own) / good, t, made[..., t]
                )
                made[..., t] += more
                owed = (owed - (more * good) @ self._product_of).clip(min=0)
        arrivals = good_arrivals(plant, made - lots, self._scenarios.good_share)
        added = on_arrival(plant, arrivals.cumsum(axis=-1), np.inf)
        later = np.minimum.accumulate(np.minimum(left(), added)[..., ::-1], axis=-1)[..., ::-1]
        gone = np.zeros_like(owed)
        for t in range(plant.period_count):
            above = (made[..., t] - least[..., t]).clip(min=0) * own * good
            total, spare = above @ self._product_of, (later[..., t] - gone).clip(min=0)
            share = np.divide(spare, total, out=np.ones_like(spare), where=total > spare)
            made[..., t] -= above * share[:, product] / good
            gone += total * share
        return made

    def _shares(self, t: int, own: Flags) -> Floats:
        """[R] equal ones for a product's open lots."""
        is_open = 1.0 * (self._is_open[:, t] & own)
        return np.asarray(is_open / np.maximum(is_open @ self._product_of, 1)[self._arrays.product])

    def cut(self, lots: Floats, least: Floats) -> Floats:
        """To the components that are there, from the deepest level up. Later minimum lots go
        first, and what is cut goes to the product's next lots, where they have room."""
        plant, made = self._plant, least.copy()
        for products in reversed(list(by_level(plant))):
            own = np.isin(self._arrays.product, products)
            made += self._beyond_least(made, (lots - least).clip(min=0) * own[:, None], own)
        store = Store(plant, own_inflow(plant, len(made)))
        for t in range(plant.period_count):
            good = self._scenarios.good_share[..., t]
            made[..., t] = store.allowed(self._fitting(made[..., t], t), good, least[..., t])
            store.advance(made[..., t], good)
        return made

    def _beyond_least(self, made: Floats, wanted: Floats, own: Flags) -> Floats:
        plant, arrays, product_of = self._plant, self._arrays, self._product_of
        arrivals = good_arrivals(plant, made, self._scenarios.good_share)
        left = left_for_parents(plant, taken(plant, made), arrivals)
        spare = np.minimum.accumulate(left[..., ::-1], axis=-1)[..., ::-1]
        more, (behind, gone) = np.empty_like(made), np.zeros((2, *left.shape[:2]))
        for t in range(plant.period_count):
            share = self._shares(t, own)
            there = (spare[..., t] - gone).clip(min=0)
            lots = self._shared_out(self._fitting(wanted[..., t], t, made[..., t]), there)
            catching_up = self._fitting(behind[:, arrays.product] * share, t, made[..., t] + lots)
            more[..., t] = lots + self._shared_out(catching_up, there)
            gone += more[..., t] @ self._takes
            behind += (wanted[..., t] - more[..., t]) @ product_of
        return more

    def _shared_out(self, wanted: Floats, there: Floats) -> Floats:
        """[S, R] in proportion, taken out of `there` [S, N]. What one lot cannot use for want of
        another component goes to the rest in the next round."""
        given = np.zeros_like(wanted)
        for _ in range(_ROUNDS):
            wanted = wanted * self._least_of_components((there > _SPECK).astype(float))
            needed = wanted @ self._takes
            enough = np.divide(there, needed, out=np.ones_like(there), where=needed > there)
            lots = wanted * self._least_of_components(enough)
            there[:] = (there - lots @ self._takes).clip(min=0)
            given, wanted = given + lots, wanted - lots
            if not wanted.any():
                break
        return given

    def _least_of_components(self, shares: Floats) -> Floats:
        """[S, N] to [S, R]; 1 for a lot that takes none."""
        least = np.ones_like(shares)
        least[:, self._parents] = np.minimum.reduceat(shares[:, self._parts], self._first, axis=1)
        return least[:, self._arrays.product]

    def _fitting(self, wanted: Floats, t: int, beside: Floats | float = 0) -> Floats:
        """[S, R] scaled down to each machine's minutes."""
        arrays, minutes = self._arrays, self._scenarios.minutes_per_unit[..., t]
        wanted = np.minimum(wanted, arrays.max_lot - beside).clip(min=0)
        work, busy = (np.add.reduceat(x * minutes, arrays.first_route, 1) for x in (wanted, beside))
        spare = (self._room[..., t] - busy).clip(min=0)
        share = np.divide(spare, work, out=np.ones_like(work), where=work > spare)
        return np.asarray(wanted * share[:, arrays.machine])
