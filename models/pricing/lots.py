"""The best lots in each scenario under one schedule."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels import cache
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Lots, Setups, min_lot_share
from models.second_stage.description import Limits, SecondStage
from models.second_stage.rules import describe


class BestLots(NamedTuple):
    lots: Lots
    minute_worth: Floats  # [M, T] what one more minute of capacity would save on average
    least_cost: Floats  # [S] without changeovers; with a shelf life, the lots may cost more


def best_lots(
    plant: Plant, stage: SecondStage, scenarios: ScenarioSet, setups: Setups, threads: int
) -> BestLots:
    solving = _Solving(plant, stage, scenarios, setups)
    # Each solver is slow to import, and most solves need only one of them.
    if cache.is_usable():
        solving.by_kernel(threads)
    if solving.unsolved.any():
        solving.by_highs()
    # Where minimum utilisation binds, more capacity raises the minimum by only that share.
    share = np.where(solving.saving < 0, plant.arrays.min_utilization[:, None], 1)
    return BestLots(solving.lots, scenarios.expected(solving.saving * share), solving.cost)


def oldest_first_lots(plant: Plant, scenario: ScenarioSet, setups: Setups) -> Lots | None:
    """For one scenario, the best lots if the oldest stock is used first. None if not proven."""
    from models.pricing.highs import proven_values

    stage = describe(plant, scenario, oldest_first=True)
    owed = min_lot_share(plant, scenario, setups)[0, plant.arrays.machine]
    values = proven_values(stage, stage.limits(setups, owed))
    return None if values is None else stage.lots(values[None])


class _Solving:
    def __init__(
        self, plant: Plant, stage: SecondStage, scenarios: ScenarioSet, setups: Setups
    ) -> None:
        self._plant, self._stage, self._setups = plant, stage, setups
        self._owed, self._usual = min_lot_share(plant, scenarios, setups), stage.limits(setups)
        self.lots = Lots(*np.zeros((2, *scenarios.minutes_per_unit.shape)))
        self.cost = np.zeros(scenarios.size)
        self.saving, self.unsolved = np.zeros_like(self._owed), np.ones(scenarios.size, dtype=bool)

    def _limits(self, scenario: int) -> Limits:
        owed = self._owed[scenario, self._plant.arrays.machine]
        return self._usual if owed.min() == 1 else self._stage.limits(self._setups, owed)

    def _keep(self, chosen: slice, values: Floats, duals: Floats) -> None:
        stage, paid = self._stage, slice(self._stage.penalties.start)
        self.lots.regular[chosen], self.lots.overtime[chosen] = stage.lots(values)
        self.saving[chosen] = -stage.prices(duals, stage.rows["capacity"])
        scaled = np.einsum("sj,j->s", values[:, paid], stage.cost[paid])
        self.cost[chosen] = scaled * stage.cost_unit + stage.fixed_cost

    def by_kernel(self, threads: int) -> None:
        from models.pricing.compiled import CompiledSolver

        solver = CompiledSolver(self._stage, threads)
        first_basis = solver.cold_statuses(1)
        # A cold start costs as much as ten warm ones, so all blocks share one.
        if len(solver.blocks) > 1:
            solver.solve(slice(0, 1), self._limits(0), first_basis, confirm=True)

        def solve_block(block: slice) -> None:
            basis, owes_another_share = first_basis.copy(), np.diff(self._owed[block], axis=0)
            edges = block.start + 1 + np.flatnonzero(owes_another_share.any(axis=(1, 2)))
            for start, stop in pairwise([block.start, *edges, block.stop]):
                batch = solver.solve(slice(start, stop), self._limits(start), basis, confirm=True)
                self._keep(slice(start, stop), batch.values, batch.duals)
                self.unsolved[start:stop] = np.isnan(batch.objective)

        solver.map(solve_block)

    def by_highs(self) -> None:
        from models.pricing.highs import HighsSolver

        solver = HighsSolver(self._stage)
        for scenario in np.flatnonzero(self.unsolved).tolist():
            chosen = slice(scenario, scenario + 1)
            self._keep(chosen, *solver.solve(scenario, self._limits(scenario)))
