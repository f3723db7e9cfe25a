"""Solves all scenarios under a schedule, and sums them into one cut."""

import numpy as np

from models.kernels import cuts
from models.plant.schedule import Setups, production_room
from models.pricing.compiled import Workers
from models.pricing.pricer import Pricer


class Subproblem:
    def __init__(self, pricer: Pricer) -> None:
        self._pricer, plant = pricer, pricer.plant
        self._workers = Workers(pricer.recourse, pricer.scenarios, pricer.threads)
        self._room = production_room(plant, np.zeros_like(plant.arrays.capacity))
        self._statuses = np.zeros((pricer.scenarios.size, len(pricer.recourse.cost)), dtype=np.int8)

    def cut_at(self, setups: Setups) -> cuts.Cut:
        """The cut is valid for every schedule, and exact for this one."""
        arrays, workers = self._pricer.plant.arrays, self._workers

        def block_cut(block: slice) -> cuts.Cut:
            cut = cuts.new_cut(arrays)
            cuts.add_scenarios(
                arrays,
                self._pricer.recourse,
                *workers.simplex(),
                cuts.new_prices(arrays),
                self._room,
                setups.state,
                setups.minutes,
                np.ones_like(self._room),
                self._pricer.scenarios.probability[block],
                workers.demand[block],
                workers.minutes[block],
                self._statuses[block],
                cut,
            )
            return cut

        parts = zip(*workers.map(block_cut), strict=True)
        return cuts.Cut(*(np.sum(part, axis=0) for part in parts))
