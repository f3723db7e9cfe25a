"""Prices schedules on one set of scenarios."""

import time

import numpy as np

from models.kernels import cache
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences, Setups, min_lot_share, setups_of
from models.pricing.audit import Priced, audit
from models.pricing.recourse import Lots, build_recourse


class Pricer:
    def __init__(self, plant: Plant, scenarios: ScenarioSet, threads: int = 1) -> None:
        self.plant, self.scenarios, self.threads = plant, scenarios, threads
        self.recourse = build_recourse(plant, scenarios)
        self.seconds = 0.0  # that the latest pricing took
        self._latest: Priced | None = None

    def load_solver(self) -> None:
        """The first use of a solver takes most of a second, which is not the cost of pricing."""
        if cache.is_usable():
            from models.pricing import compiled

            compiled.load()

    def price(self, sequences: Sequences) -> Priced:
        """The schedule with its best lots in every scenario, audited."""
        latest = self._latest
        if latest is None or latest.sequences != sequences:
            self.load_solver()
            began = time.monotonic()
            setups = setups_of(self.plant, sequences)
            latest = audit(self.plant, self.scenarios, sequences, setups, self._best_lots(setups))
            self._latest, self.seconds = latest, time.monotonic() - began
        return latest

    def _best_lots(self, setups: Setups) -> Lots:
        shape = self.scenarios.minutes_per_unit.shape
        lots = Lots(np.zeros(shape), np.zeros(shape))
        share = min_lot_share(self.plant, self.scenarios, setups)
        problem = self.plant, self.recourse, self.scenarios, setups, share
        unsolved = np.arange(self.scenarios.size)
        # Each solver is slow to import, and most solves need only one of them.
        if cache.is_usable():
            from models.pricing import compiled

            unsolved = compiled.fill_lots(*problem, self.threads, lots)
        if len(unsolved):
            from models.pricing import highs

            highs.fill_lots(*problem, unsolved, lots)
        return lots
