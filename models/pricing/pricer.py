"""Prices schedules on one set of scenarios."""

import time

import numpy as np

from models.arrays import Floats
from models.kernels import cache
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences, Setups, min_lot_share, setups_of
from models.pricing.audit import Priced, audit
from models.pricing.recourse import Lots, Recourse, build_recourse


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
            lots, worth = best_lots(self.plant, self.recourse, self.scenarios, setups, self.threads)
            latest = audit(self.plant, self.scenarios, sequences, setups, lots, worth)
            self._latest, self.seconds = latest, time.monotonic() - began
        return latest


def best_lots(
    plant: Plant, recourse: Recourse, scenarios: ScenarioSet, setups: Setups, threads: int
) -> tuple[Lots, Floats]:
    """The lots, and what one more minute of capacity [M, T] would save on average."""
    shape, arrays = scenarios.minutes_per_unit.shape, plant.arrays
    lots = Lots(np.zeros(shape), np.zeros(shape))
    duals = np.zeros((scenarios.size, arrays.capacity.size))
    problem = plant, recourse, scenarios, setups, min_lot_share(plant, scenarios, setups)
    unsolved = np.arange(scenarios.size)
    # Each solver is slow to import, and most solves need only one of them.
    if cache.is_usable():
        from models.pricing import compiled

        unsolved = compiled.fill_lots(*problem, threads, lots, duals)
    if len(unsolved):
        from models.pricing import highs

        highs.fill_lots(*problem, unsolved, lots, duals)
    unit = recourse.row_unit[arrays.holding_cost.size :][: arrays.capacity.size]
    saving = (-duals * recourse.cost_unit / unit).reshape(-1, *arrays.capacity.shape)
    # Where minimum utilisation binds, more capacity raises the minimum by only that share.
    saving = np.where(saving < 0, saving * arrays.min_utilization[:, None], saving)
    return lots, scenarios.expected(saving)
