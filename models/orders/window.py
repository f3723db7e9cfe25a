"""The periods that one decision plans, as a small plant of their own."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.curves import Curves
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, equally_likely
from models.plant.schedule import Sequences, Setups
from models.second_stage.description import SecondStage


class Window(NamedTuple):
    first: int  # its first period's number in the whole horizon
    plant: Plant  # with no opening stock
    sequences: Sequences
    setups: Setups
    demand: Floats  # [P, N, T] for each of P opening stocks, which are taken off the first period
    minutes: Floats  # [R, T] per unit, at mean speed
    spread: Floats  # [N, T] standard deviation of stock around the plan
    curves: Curves
    stage: SecondStage  # with those curves as its stock costs

    @property
    def steps(self) -> Floats:
        """[R] of which orders are multiples, or 0."""
        return self.plant.arrays.lot_step[self.plant.arrays.product]

    @property
    def lot_count(self) -> int:
        return int(np.count_nonzero(self.setups.state))

    @property
    def scenarios(self) -> ScenarioSet:
        return at_one_speed(self.demand, self.minutes)


def at_one_speed(demand: Floats, minutes: Floats) -> ScenarioSet:
    return equally_likely(demand, np.repeat(minutes[None], len(demand), axis=0))
