"""The quick rule for a plant with components: parents first, and then what they take."""

from collections.abc import Callable

import numpy as np

from models.arrays import Flags, Floats
from models.plant.bills import by_level, lateness, taken
from models.plant.echelon import without_bills
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, STARTED, Setups, production_room, setup_share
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
    room = production_room(plant, changeovers, scenarios.capacity)
    made = _as_components_allow(plant, scenarios, setups, made, least, room)
    busy = plant.sum_by_machine(made * speed) + changeovers
    stored = stock_levels(plant, scenarios, made).stored.sum(axis=1)
    bends = (made < least * _MARGIN).any(axis=1) | (stored * _MARGIN > arrays.warehouse)
    bends |= (busy < arrays.min_utilization[:, None] * scenarios.capacity * _MARGIN).any(axis=1)
    return made, np.asarray(bends.any(axis=1))


def _as_components_allow(
    plant: Plant, scenarios: ScenarioSet, setups: Setups, lots: Floats, least: Floats, room: Floats
) -> Floats:
    """What is cut from a lot goes to its product's next ones, where they have room."""
    arrays, store = plant.arrays, Store(plant, own_inflow(plant, scenarios.size))
    product_of = np.eye(len(plant.products))[arrays.product]
    made, behind = np.empty_like(lots), np.zeros(scenarios.demand.shape[:2])

    def within(wanted: Floats, minutes: Floats, spare: Floats) -> Floats:
        work = np.add.reduceat(wanted * minutes, arrays.first_route, axis=1)
        share = np.divide(spare.clip(min=0), work, out=np.ones_like(work), where=work > 0)
        return np.asarray(wanted * share.clip(max=1)[:, arrays.machine])

    for t in range(plant.period_count):
        minutes, good = scenarios.minutes_per_unit[..., t], scenarios.good_share[..., t]
        planned = within(lots[..., t], minutes, room[..., t])
        is_open = setups.state[:, t] != CLOSED
        share = is_open / np.maximum(is_open @ product_of, 1)[arrays.product]
        more = np.minimum(behind[:, arrays.product] * share, arrays.max_lot - planned).clip(min=0)
        spare = room[..., t] - np.add.reduceat(planned * minutes, arrays.first_route, axis=1)
        made[..., t] = store.allowed(planned + within(more, minutes, spare), good, least[..., t])
        store.advance(made[..., t], good)
        behind += (lots[..., t] - made[..., t]) @ product_of
    return made
