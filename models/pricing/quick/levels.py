"""The quick rule for a plant with components: parents first, and then what they take."""

from collections.abc import Callable

import numpy as np

from models.arrays import Flags, Floats
from models.plant.bills import by_level, lateness, taken
from models.plant.echelon import without_bills
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, STARTED, Setups, production_room, setup_share
from models.plant.stock import good_arrivals, left_for_parents
from models.plant.store import Store, own_inflow
from models.pricing.audit import stock_levels

OneLevel = Callable[[Plant, ScenarioSet, Setups], tuple[Floats, Flags]]
_MARGIN = 1 - 1e-7


def level_by_level(
    plant: Plant, scenarios: ScenarioSet, setups: Setups, lots_of: OneLevel
) -> tuple[Floats, Flags]:
    """The lots [S, R, T], and [S] whether they bend a rule that better ones might keep."""
    arrays, speed = plant.arrays, scenarios.minutes_per_unit
    owed = setup_share(plant, scenarios)
    least = owed[:, arrays.machine] * (arrays.min_lot[:, None] * (setups.state == STARTED))
    alone = without_bills(plant)
    alone = alone._replace(arrays=alone.arrays._replace(backorder_cost=lateness(plant)))
    made = least.copy()
    for products in by_level(plant):
        own = np.isin(arrays.product, products)
        made[:, own] = 0
        left = scenarios._replace(
            demand=scenarios.demand + taken(plant, made),
            capacity=np.maximum(scenarios.capacity - plant.sum_by_machine(made * speed), 0),
        )
        state = np.where(own[:, None], setups.state, CLOSED).astype(np.int8)
        made[:, own] = lots_of(alone, left, setups._replace(state=state))[0][:, own]

    changeovers = owed * setups.minutes
    made = Cutting(plant, scenarios, setups).cut(made, least)
    busy = plant.sum_by_machine(made * speed) + changeovers
    stored = stock_levels(plant, scenarios, made).stored.sum(axis=1)
    bends = (made < least * _MARGIN).any(axis=1) | (stored * _MARGIN > arrays.warehouse)
    bends |= (busy < arrays.min_utilization[:, None] * scenarios.capacity * _MARGIN).any(axis=1)
    return made, np.asarray(bends.any(axis=1))


class Cutting:
    """Cuts lots to their components, from the deepest level up. Later minimum lots go first, and
    what is cut goes to the product's next lots, where they have room."""

    def __init__(self, plant: Plant, scenarios: ScenarioSet, setups: Setups) -> None:
        self._plant, self._arrays, self._scenarios = plant, plant.arrays, scenarios
        self._is_open, changeovers = (
            setups.state != CLOSED,
            setup_share(plant, scenarios) * setups.minutes,
        )
        self._room = production_room(plant, changeovers, scenarios.capacity)
        self._product_of = np.eye(len(plant.products))[plant.arrays.product]

    def cut(self, lots: Floats, least: Floats) -> Floats:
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
        parent, part = np.nonzero(arrays.components)
        parents, first = np.unique(parent, return_index=True)
        more, (behind, gone) = np.empty_like(made), np.zeros((2, *left.shape[:2]))
        for t in range(plant.period_count):
            is_open = self._is_open[:, t] & own
            share = is_open / np.maximum(is_open @ product_of, 1)[arrays.product]
            lots = self._fitting(wanted[..., t], t, made[..., t])
            catching_up = behind[:, arrays.product] * share
            lots += self._fitting(catching_up, t, made[..., t] + lots)
            needed = lots @ product_of @ arrays.components
            there = (spare[..., t] - gone).clip(min=0)
            enough = np.divide(there, needed, out=np.ones_like(there), where=needed > there)
            kept = np.ones_like(enough)
            kept[:, parents] = np.minimum.reduceat(enough[:, part], first, axis=1)
            more[..., t] = lots * kept[:, arrays.product]
            gone += more[..., t] @ product_of @ arrays.components
            behind += (wanted[..., t] - more[..., t]) @ product_of
        return more

    def _fitting(self, wanted: Floats, t: int, beside: Floats | float = 0) -> Floats:
        """[S, R] scaled down to each machine's minutes."""
        arrays, minutes = self._arrays, self._scenarios.minutes_per_unit[..., t]
        wanted = np.minimum(wanted, arrays.max_lot - beside).clip(min=0)
        work, busy = (np.add.reduceat(x * minutes, arrays.first_route, 1) for x in (wanted, beside))
        spare = (self._room[..., t] - busy).clip(min=0)
        share = np.divide(spare, work, out=np.ones_like(work), where=work > spare)
        return np.asarray(wanted * share[:, arrays.machine])
