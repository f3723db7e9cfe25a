"""The quick rule for a plant with components: parents first, and then what they take."""

from collections.abc import Callable

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.plant.axes import select
from models.plant.bills import by_level, lateness, taken
from models.plant.echelon import without_bills
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import STARTED, Setups, setup_share
from models.pricing.audit import stock_levels
from models.pricing.quick.matching import Matching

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
    made, matching = least.copy(), Matching(plant, scenarios, setups)
    for level, products in enumerate(by_level(plant)):
        own = np.isin(arrays.product, products)
        made[:, own] = 0
        left = scenarios._replace(
            demand=scenarios.demand + taken(plant, made),
            capacity=np.maximum(scenarios.capacity - plant.sum_by_machine(made * speed), 0),
        )
        made[:, own] = lots_of(*_only(alone, left, setups, products))[0]
        if level:
            made = matching.in_time(made, least, own)

    changeovers = owed * setups.minutes
    made = matching.cut(made, least)
    busy = plant.sum_by_machine(made * speed) + changeovers
    stored = stock_levels(plant, scenarios, made).stored.sum(axis=1)
    bends = (made < least * _MARGIN).any(axis=1) | (stored * _MARGIN > arrays.warehouse)
    bends |= (busy < arrays.min_utilization[:, None] * scenarios.capacity * _MARGIN).any(axis=1)
    return made, np.asarray(bends.any(axis=1))


def _only(
    plant: Plant, scenarios: ScenarioSet, setups: Setups, products: Ints
) -> tuple[Plant, ScenarioSet, Setups]:
    """These products, on the machines that make them."""
    routes = np.flatnonzero(np.isin(plant.arrays.product, products))
    machines, first = np.unique(plant.arrays.machine[routes], return_index=True)
    kept = {"N": products, "R": routes, "M": machines}
    last = np.append(first[1:], len(routes)) - 1
    arrays = select(plant.arrays, kept)._replace(first_route=first, last_route=last)
    names = tuple(plant.products[i] for i in products), tuple(plant.machines[m] for m in machines)
    own = Setups(setups.state[routes], setups.minutes[machines], 0.0)
    return Plant(plant.periods, *names, arrays), select(scenarios, kept), own
