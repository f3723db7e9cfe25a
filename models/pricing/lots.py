"""The best lots in each scenario under one schedule, as far as a budget of work reaches.

Work is counted, in the seconds that it takes on a usual core, so a busy machine changes nothing.
"""

import time
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from models.arrays import Bytes, Flags, Floats
from models.kernels import cache
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Lots, Setups, min_lot_share
from models.pricing.quick.lots import quick_lots
from models.second_stage.description import ABSENT, Limits, SecondStage
from models.second_stage.rules import describe

if TYPE_CHECKING:
    from models.pricing.compiled import CompiledSolver

UNLIMITED = 1e7  # finite, so that the work done can be told from what is left
_COLD_START = 10  # warm starts that take as long
_COLD_SHARE = 0.2  # of the budget, which the first scenario may take however many follow
_ADVANCE = 0.25  # share of a block's budget that any of its scenarios may take
_HARD_WORK_A_ROW = 3e-5  # from a cold start; a usual program takes a tenth of it
_LEAST_HARD_WORK = 0.01
_NOTABLE_BEND = 1e-6  # in scaled units


class Effort(NamedTuple):
    work: float = 0.0
    cold_work: float = UNLIMITED  # of the first scenario, if that was solved by the kernel
    quick_seconds: float = 0.0  # that the quick rule took


class BestLots(NamedTuple):
    lots: Lots
    minute_worth: Floats  # [M, T] what one more minute of capacity would save on average
    least_cost: Floats  # [S] without changeovers; with a shelf life, the lots may cost more
    is_rough: Flags  # [S] the lots are the quick rule's, and have no least cost or worth of minutes
    effort: Effort


def share_of_work(count: int, size: int) -> float:
    """What solving `count` scenarios from nothing usually takes, against solving `size`."""
    return (count + _COLD_START - 1) / (size + _COLD_START - 1)


def is_hard(stage: SecondStage, cold_work: float) -> bool:
    """As on a large line that is overloaded throughout, whose backlog ties all lots together. A
    warm start is then no quicker than a cold one."""
    return cold_work > max(_HARD_WORK_A_ROW * len(stage.row_unit), _LEAST_HARD_WORK)


def best_lots(
    plant: Plant,
    stage: SecondStage,
    scenarios: ScenarioSet,
    setups: Setups,
    threads: int,
    budget: float = UNLIMITED,
) -> BestLots:
    solving = _Solving(plant, stage, scenarios, setups)
    # Each solver is slow to import, and most solves need only one of them.
    if not budget:
        solving.given_up[:] = True
    elif cache.is_usable():
        solving.by_kernel(threads, budget)
    else:
        solving.by_highs(budget)
    if solving.given_up.any():
        solving.by_quick_rule(scenarios)
    if solving.unsolved.any():
        solving.by_highs(UNLIMITED)
    # Where minimum utilisation binds, more capacity raises the minimum by only that share.
    share = np.where(solving.saving < 0, plant.arrays.min_utilization[:, None], 1)
    worth = scenarios.expected(solving.saving * share)
    effort = Effort(solving.work, solving.cold_work, solving.quick_seconds)
    return BestLots(solving.lots, worth, solving.cost, solving.given_up, effort)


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
        self.given_up = np.zeros(scenarios.size, dtype=bool)  # for want of work
        self._is_suspect = self.given_up.copy()  # has the quick rule's lots, which bend a rule
        self.work, self.cold_work, self.quick_seconds = Effort()

    def _limits(self, scenario: int) -> Limits:
        owed = self._owed[scenario, self._plant.arrays.machine]
        return self._usual if owed.min() == 1 else self._stage.limits(self._setups, owed)

    def _keep(self, chosen: slice, values: Floats, duals: Floats) -> None:
        stage, paid = self._stage, slice(self._stage.penalties.start)
        self.lots.regular[chosen], self.lots.overtime[chosen] = stage.lots(values)
        self.saving[chosen] = -stage.prices(duals, stage.rows["capacity"])
        scaled = np.einsum("sj,j->s", values[:, paid], stage.cost[paid])
        self.cost[chosen] = scaled * stage.cost_unit + stage.fixed_cost

    def by_kernel(self, threads: int, budget: float) -> None:
        """Each block has its own share of the budget, so the threads do not change the outcome."""
        from models.pricing.compiled import CompiledSolver

        solver, size = CompiledSolver(self._stage, threads), len(self.cost)
        basis, blocks = solver.cold_statuses(1), solver.blocks
        if len(blocks) == 1:
            self.work = self._solve_block(solver, basis, budget / size, 1.0, blocks[0])
            if not self.given_up.any():
                self.cold_work = self.work * share_of_work(1, size)
            return
        # A cold start is dear, so all blocks share one.
        most = budget * max(share_of_work(1, size), _COLD_SHARE)
        first = solver.solve_within(slice(0, 1), self._limits(0), basis, True, most)
        self.work = most - first.work_left
        if not len(first.batch.objective):
            self.given_up[:] = True
            return
        self.cold_work, share = self.work, max(budget - self.work, 0) / size
        solve_block, count = partial(self._solve_block, solver, basis, share, _ADVANCE), len(blocks)
        if is_hard(self._stage, self.cold_work):  # then one block shows how the others would fare
            self.work, count = self.work + solve_block(blocks[-1]), count - 1
            if self.given_up.any():
                self.given_up |= self.unsolved
                return
        self.work += sum(solver.map(solve_block, count))

    def _solve_block(
        self, solver: "CompiledSolver", basis: Bytes, share: float, advance: float, block: slice
    ) -> float:
        """Returns the work done. Of each scenario's `share` of work, the part `advance` is there
        from the start. The rest comes with the scenario, so that a hopeless block ends early."""
        basis, owes_another_share = basis.copy(), np.diff(self._owed[block], axis=0)
        edges = block.start + 1 + np.flatnonzero(owes_another_share.any(axis=(1, 2)))
        given = left = advance * share * (block.stop - block.start)
        each = (1 - advance) * share
        for start, stop in pairwise([block.start, *edges, block.stop]):
            chosen, limits = slice(start, stop), self._limits(start)
            batch, left = solver.solve_within(chosen, limits, basis, True, left, each)
            done = slice(start, start + len(batch.objective))
            self._keep(done, batch.values, batch.duals)
            self.unsolved[done] = np.isnan(batch.objective)
            given += each * (min(done.stop + 1, stop) - start)
            if done.stop < stop:
                self.given_up[done.stop : block.stop] = True
                break
        return float(given - left)

    def by_highs(self, seconds: float) -> None:
        """HiGHS tells no work, so its budget is one of time."""
        from models.pricing.highs import HighsSolver

        solver = HighsSolver(self._stage, seconds)
        for scenario in np.flatnonzero(self.unsolved).tolist():
            if not self.unsolved[scenario]:
                continue
            if (solution := solver.solve(scenario, self._limits(scenario))) is None:
                self.given_up[scenario:] = self.unsolved[scenario:]
                return
            self._keep(slice(scenario, scenario + 1), *solution)
            self.unsolved[scenario] = False
            if self._is_suspect[scenario] and self._lacks_components(solution[0][0]):
                self.given_up |= self.unsolved & self._is_suspect  # the schedule is not valid
                self.unsolved &= ~self._is_suspect

    def _lacks_components(self, values: Floats) -> bool:
        blocks = (self._stage.columns.get(name) for name in ("unmade", "taken_back"))
        return any(
            (values[columns[columns != ABSENT]] > _NOTABLE_BEND).any()
            for columns in blocks
            if columns is not None
        )

    def by_quick_rule(self, scenarios: ScenarioSet) -> None:
        chosen, began = np.flatnonzero(self.given_up), time.monotonic()
        lots, is_suspect = quick_lots(self._plant, scenarios.take(chosen), self._setups)
        self.lots.regular[chosen], self.lots.overtime[chosen] = lots
        # A valid schedule must not be refused, even if only the best lots can show that it is.
        self.unsolved[chosen], self.given_up[chosen] = is_suspect, ~is_suspect
        self._is_suspect[chosen] = is_suspect
        self.quick_seconds = time.monotonic() - began
