"""Prices schedules on one set of scenarios."""

import time

from models.kernels import cache
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences, setups_of
from models.pricing.audit import Priced, audit
from models.pricing.lots import best_lots
from models.second_stage.rules import describe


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
        lots, worth = best_lots(self.plant, self.stage, self.scenarios, setups, self.threads)
        priced = audit(self.plant, self.scenarios, sequences, setups, lots, worth)
        self._latest, self.seconds = priced, time.monotonic() - began
        if not priced.breaches and (cheapest is None or priced.cost < cheapest.cost):
            self._cheapest = priced
        return priced
