"""A first schedule for a plant with components, from a rule that knows only one level."""

from collections.abc import Callable

import numpy as np

from models.arrays import Flags, Floats
from models.plant.bills import by_level, lateness, taken
from models.plant.echelon import echelon, without_bills
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import STARTED, Sequences, setups_of
from models.plant.stock import delayed
from models.plant.store import own_inflow
from models.pricing.quick.matching import Matching

Given = dict[tuple[int, int], list[int]]  # sequences to follow, by machine and period
OneLevel = Callable[[Plant, ScenarioSet, Given], tuple[Sequences, Floats]]  # with good units [R, T]
_MOST_PASSES, _MOST_REPAIRS = 5, 6


def with_components(plant: Plant, mean: ScenarioSet, given: Given, build: OneLevel) -> Sequences:
    """Each pass schedules the components for what their parents made in the pass before.

    Then the changeovers go whose minimum lots would find no components.
    """
    if not plant.has_components:
        return build(plant, mean, given)[0]
    arrays, good = plant.arrays, plant.usual_good_share()[plant.arrays.product, None]
    blocked = arrays.blocked | ~_can_start(plant)[arrays.product]
    alone = without_bills(plant).arrays._replace(backorder_cost=lateness(plant), blocked=blocked)
    simple, demand = plant._replace(arrays=alone), echelon(plant, mean).demand
    for _ in range(min(arrays.level.max() + 1, _MOST_PASSES)):
        sequences, made = build(simple, mean._replace(demand=demand), given)
        demand = mean.demand + taken(plant, made / good)
    lots = made / good
    for _ in range(_MOST_REPAIRS):
        if not (lacking := _lacking(plant, mean, sequences, lots)).any():
            break
        blocked |= lacking
        kept = {
            (machine, period): routes
            for machine, by_period in enumerate(sequences)
            for period, sequence in enumerate(by_period)
            if (routes := [route for route in sequence if not lacking[route, period]])
        }
        sequences = build(simple, mean._replace(demand=demand), kept)[0]
    return sequences


def _can_start(plant: Plant) -> Flags:
    """[N, T] whether some of each of its components could be there."""
    is_there = own_inflow(plant, 1)[0].cumsum(axis=1) > 0
    can_start = np.ones_like(is_there)
    for products in reversed(list(by_level(plant))):
        can_start[products] = (plant.arrays.components[products] @ ~is_there) == 0
        is_there[products] |= delayed(can_start, plant.arrays.lead_time, False)[products]
    return np.asarray(can_start)


def _lacking(plant: Plant, mean: ScenarioSet, sequences: Sequences, lots: Floats) -> Flags:
    """[R, T]"""
    setups = setups_of(plant, sequences)
    least = plant.arrays.min_lot[:, None] * (setups.state == STARTED)
    if not least.any():
        return np.zeros(least.shape, dtype=bool)
    made = Matching(plant, mean, setups).cut(lots[None] * (setups.state > 0), least[None])[0]
    return np.asarray(made < least * (1 - 1e-7))
