"""Prices schedules on one set of scenarios."""

import time

import numpy as np

from models.arrays import Floats
from models.kernels import cache
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, scenario_cells
from models.plant.schedule import Sequences, setups_of
from models.plant.waste import lots_without_waste
from models.pricing.audit import Priced, audit
from models.pricing.lots import best_lots, oldest_first_lots
from models.second_stage.rules import describe

_ROUNDING = 1e-8
_MOST_INTEGER_CELLS, _CELLS_TO_SET_UP = 600, 20  # over the scenarios of one pricing


class Pricer:
    def __init__(self, plant: Plant, scenarios: ScenarioSet, threads: int = 1) -> None:
        self.plant, self.scenarios, self.threads = plant, scenarios, threads
        self.stage = describe(plant, scenarios)
        self.seconds = 0.0  # that the latest pricing took
        self._latest: Priced | None = None
        self._cheapest: Priced | None = None  # of the valid ones; it is likely to be the answer

    def load_solver(self) -> None:
        """The first use of a solver takes most of a second, which is not the cost of pricing."""
        if cache.is_usable():
            from models.kernels.scenarios import ready

            ready()

    def price(self, sequences: Sequences) -> Priced:
        """The schedule with its best lots in every scenario, audited."""
        cheapest = self._cheapest
        for known in (self._latest, cheapest):
            if known is not None and known.sequences == sequences:
                return known
        self.load_solver()
        began = time.monotonic()
        setups = setups_of(self.plant, sequences)
        lots, worth, least = best_lots(self.plant, self.stage, self.scenarios, setups, self.threads)
        lots = lots_without_waste(self.plant, self.scenarios, setups, lots)
        priced = audit(self.plant, self.scenarios, sequences, setups, lots, worth)
        if self.plant.perishes.any():
            priced = self._oldest_first(priced, least + setups.cost)
        self._latest, self.seconds = priced, time.monotonic() - began
        if not priced.breaches and (cheapest is None or priced.cost < cheapest.cost):
            self._cheapest = priced
        return priced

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
