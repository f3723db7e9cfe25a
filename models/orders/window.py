"""The periods that one decision plans, as a small plant of their own."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.curves import Curves
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, at_mean_shares
from models.plant.schedule import Sequences, Setups
from models.second_stage.components import Flows
from models.second_stage.description import SecondStage


class Window(NamedTuple):
    first: int  # its first period's number in the whole horizon
    plant: Plant  # with no opening stock, and at mean downtime
    sequences: Sequences
    setups: Setups
    demand: Floats  # [P, N, T] for each of P states, less their stock and their lots on the way
    minutes: Floats  # [R, T] per unit, at mean speed
    spread: Floats  # [N, T] standard deviation of stock around the plan
    curves: Curves
    stage: SecondStage  # with those curves as its stock costs
    flows: Flows | None  # that make up `demand`, if the plant has components

    @property
    def steps(self) -> Floats:
        """[R] of which orders are multiples, or 0."""
        return self.plant.arrays.lot_step[self.plant.arrays.product]

    @property
    def lot_count(self) -> int:
        return int(np.count_nonzero(self.setups.state))

    @property
    def inflow(self) -> Floats:
        """[P, N, T] of components, whatever the lots are."""
        return 0 * self.demand if self.flows is None else self.flows.inflow

    @property
    def scenarios(self) -> ScenarioSet:
        return at_one_speed(self.plant, self.demand, self.minutes)


def at_one_speed(plant: Plant, demand: Floats, minutes: Floats) -> ScenarioSet:
    return at_mean_shares(plant, demand, np.repeat(minutes[None], len(demand), axis=0))
