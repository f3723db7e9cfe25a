"""One scenario that costs no more than many.

For a fixed schedule and supply, cost is convex in demand, so mean demand costs no more than the
mean over scenarios (Jensen's inequality). Speed, good shares and capacity are taken at their best.
"""

import numpy as np

from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, equally_likely


def relaxation(plant: Plant, scenarios: ScenarioSet) -> tuple[Plant, ScenarioSet]:
    demand = scenarios.expected(scenarios.demand)[None]
    if scenarios.has_certain_supply:
        return plant, scenarios.take(slice(1))._replace(demand=demand)
    assert not plant.has_components  # a better good share would leave some over
    # A better machine would have to make more, to stay busy or to reach a minimum lot.
    arrays, good = plant.arrays, scenarios.good_share
    varies = np.ptp(good, axis=0).any(axis=1)[arrays.product] | arrays.breaks_down[arrays.machine]
    arrays = arrays._replace(
        min_utilization=0 * arrays.min_utilization, min_lot=arrays.min_lot * ~varies
    )
    capacity = np.maximum(scenarios.capacity.max(axis=0), arrays.capacity)
    best = scenarios.minutes_per_unit.min(axis=0), good.max(axis=0), capacity
    return plant._replace(arrays=arrays), equally_likely(demand, *(x[None] for x in best))
