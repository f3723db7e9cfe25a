"""Solves the second stage with the compiled simplex method, on several threads."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from models.arrays import Bytes
from models.kernels.scenarios import Batch, solve_batch
from models.kernels.state import AT_LOWER, new_basis, new_program
from models.second_stage.description import Limits, SecondStage

Outcome = TypeVar("Outcome")
_MOST_BLOCKS = 8
_LEAST_BLOCK_ROWS = 4000  # less is not worth handing to a thread


class Budgeted(NamedTuple):
    batch: Batch  # of the scenarios that were done before the work ran out
    work_left: float  # negative if it did


@cache
def _executor(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="lotwise")


class CompiledSolver:
    """Works in blocks of scenarios. They do not depend on the threads, so neither do results."""

    def __init__(self, stage: SecondStage, threads: int) -> None:
        self._stage, self._threads, self._local = stage, threads, threading.local()
        size = len(stage.demand)
        worthwhile = min(size * len(stage.row_unit) // _LEAST_BLOCK_ROWS, size)
        count = 2 ** int(np.log2(np.clip(worthwhile, 1, _MOST_BLOCKS)))
        edges = [size * k // count for k in range(count + 1)]
        self.blocks = list(map(slice, edges, edges[1:]))

    def cold_statuses(self, count: int) -> Bytes:
        return np.full((count, len(self._stage.cost)), AT_LOWER, dtype=np.int8)

    def solve(self, chosen: slice, limits: Limits, statuses: Bytes, confirm: bool) -> Batch:
        """Starts from the bases in `statuses`, and leaves the new ones there."""
        return self.solve_within(chosen, limits, statuses, confirm, np.inf).batch

    def solve_within(
        self,
        chosen: slice,
        limits: Limits,
        statuses: Bytes,
        confirm: bool,
        work: float,
        work_each: float = 0.0,
    ) -> Budgeted:
        """With `work` to begin with, and `work_each` more for each scenario that it reaches."""
        stage, local, size = self._stage, self._local, chosen.stop - chosen.start
        if not hasattr(local, "lp"):
            local.lp, local.basis = new_program(stage), new_basis(stage)
        values, duals = np.empty((size, len(stage.cost))), np.empty((size, len(stage.row_unit)))
        demand, figures = stage.demand[chosen], stage.figures[chosen]
        batch = Batch(demand, figures, statuses, values, duals, objective=np.empty(size))
        lp = local.lp._replace(**limits._asdict())
        lp.work_left[0] = work
        done = solve_batch(lp, local.basis, stage.entries, batch, confirm, work_each)
        if done < size:
            batch = Batch._make(part[:done] for part in batch)
        return Budgeted(batch, float(lp.work_left[0]))

    def map(self, work: Callable[[slice], Outcome], count: int | None = None) -> list[Outcome]:
        """On all blocks, or on the first `count`."""
        blocks = self.blocks[:count]
        if self._threads == 1 or len(blocks) == 1:
            return list(map(work, blocks))
        return list(_executor(self._threads).map(work, blocks))
