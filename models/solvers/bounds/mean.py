"""One scenario that costs no more than many.

For a fixed schedule and speed, cost is convex in demand, so mean demand costs no more than the mean
over scenarios (Jensen's inequality). Speed has no such property, and is taken at its best.
"""

import numpy as np

from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet


def has_certain_speed(scenarios: ScenarioSet) -> bool:
    return bool((scenarios.minutes_per_unit == scenarios.minutes_per_unit[0]).all())


def relaxation(plant: Plant, scenarios: ScenarioSet) -> tuple[Plant, ScenarioSet]:
    if not has_certain_speed(scenarios):
        # A faster machine would have to make more to stay busy.
        arrays = plant.arrays._replace(min_utilization=np.zeros(len(plant.machines)))
        plant = plant._replace(arrays=arrays)
    fastest = scenarios.minutes_per_unit.min(axis=0, keepdims=True)
    return plant, scenarios.mean()._replace(minutes_per_unit=fastest)
