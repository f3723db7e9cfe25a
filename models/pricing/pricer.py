"""Prices schedules on one set of scenarios."""

import math
import time
from functools import cached_property

import numpy as np

from models.arrays import Floats
from models.kernels import cache
from models.plant.echelon import Relaxed, one_level
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, scenario_cells
from models.plant.schedule import Sequences, setups_of
from models.plant.waste import lots_without_waste
from models.pricing.audit import Priced, audit
from models.pricing.lots import (
    UNLIMITED,
    BestLots,
    Effort,
    best_lots,
    is_hard,
    oldest_first_lots,
    share_of_work,
)
from models.second_stage.rules import describe

_ROUNDING = 1e-8
_MOST_INTEGER_CELLS, _CELLS_TO_SET_UP = 600, 20  # over the scenarios of one pricing
_LEAST_BUDGET_KEPT = 0.3  # after a first pricing that gave up


def is_rough(priced: Priced) -> bool:
    """Whether some lots are the quick rule's. Nothing is then known of what the best would save."""
    return priced.doubt == math.inf


class Pricer:
    """One pricing may do `budget` seconds of work on linear programs; see `best_lots`."""

    def __init__(
        self, plant: Plant, scenarios: ScenarioSet, threads: int = 1, budget: float = UNLIMITED
    ) -> None:
        self.plant, self.scenarios, self.threads, self.budget = plant, scenarios, threads, budget
        self.stage = describe(plant, scenarios)
        self.seconds, self.effort = 0.0, Effort()  # that the latest pricing took
        self.has_hard_programs = False  # in any pricing so far
        self._latest: Priced | None = None
        self._cheapest: Priced | None = None  # of the valid ones; it is likely to be the answer

    @cached_property
    def relaxed(self) -> Relaxed | None:
        """For bounds, which know no components."""
        return one_level(self.plant, self.scenarios)

    def load_solver(self) -> None:
        """The first use of a solver takes most of a second, which is not the cost of pricing."""
        if cache.is_usable():
            from models.kernels.scenarios import ready

            ready()

    def share_for(self, count: int) -> float:
        """The time to solve `count` such programs from nothing, against the latest pricing's."""
        if not self.has_hard_programs:
            return share_of_work(count, self.scenarios.size)
        return count * self.effort.cold_work / max(self.effort.work, 1e-3)

    def price(self, sequences: Sequences) -> Priced:
        """The schedule with its best lots in every scenario that the budget reaches, audited."""
        cheapest = self._cheapest
        for known in (self._latest, cheapest):
            if known is not None and known.sequences == sequences:
                return known
        self.load_solver()
        began = time.monotonic()
        setups = setups_of(self.plant, sequences)
        best = best_lots(self.plant, self.stage, self.scenarios, setups, self.threads, self.budget)
        lots = lots_without_waste(self.plant, self.scenarios, setups, best.lots)
        priced = audit(self.plant, self.scenarios, sequences, setups, lots, best.minute_worth)
        if self.plant.perishes.any():
            least = np.where(best.is_rough, priced.totals, best.least_cost + setups.cost)
            priced = self._oldest_first(priced, least)
        if best.is_rough.any():
            priced = priced._replace(doubt=math.inf)
        self._note_effort(best)
        self._latest, self.seconds = priced, time.monotonic() - began
        if not priced.breaches and (cheapest is None or priced.cost < cheapest.cost):
            self._cheapest = priced
        return priced

    def _note_effort(self, best: BestLots) -> None:
        effort, has_given_up = best.effort, bool(best.is_rough.any())
        is_known = effort.cold_work < UNLIMITED
        self.has_hard_programs |= has_given_up or (
            is_known and is_hard(self.stage, effort.cold_work)
        )
        self.effort = effort if is_known else effort._replace(cold_work=self.effort.cold_work)
        if has_given_up and self._latest is None:
            # Time is kept back by what the first pricing took, and it may have ended early.
            self.budget = max(effort.work, _LEAST_BUDGET_KEPT * self.budget)

    def _oldest_first(self, priced: Priced, least: Floats) -> Priced:
        """Where the linear program used stock out of turn, better lots may exist."""
        plant, scenarios, (sequences, setups, lots, *_) = self.plant, self.scenarios, priced
        is_unsure = priced.totals - least > _ROUNDING * (np.abs(least) + self.stage.cost_unit)
        unsure = np.flatnonzero(is_unsure | priced.bent).tolist()
        work = len(unsure) * (scenario_cells(plant) + _CELLS_TO_SET_UP)
        if unsure and work <= _MOST_INTEGER_CELLS:
            for s in unsure:
                if best := oldest_first_lots(plant, scenarios.take(slice(s, s + 1)), setups):
                    lots.regular[s], lots.overtime[s] = best.regular[0], best.overtime[0]
                    is_unsure[s] = False
            lots = lots_without_waste(plant, scenarios, setups, lots)
            priced = audit(plant, scenarios, sequences, setups, lots, priced.minute_worth)
        return priced._replace(doubt=float(scenarios.expected((priced.totals - least) * is_unsure)))
