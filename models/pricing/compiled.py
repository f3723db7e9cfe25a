"""Solves the second stage with the compiled simplex method, on several threads."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numpy as np

from models.arrays import Floats, Ints
from models.kernels import lots as kernel
from models.kernels.state import AT_LOWER, Basis, LinearProgram, new_pool, new_program
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Setups
from models.pricing.recourse import Lots, Recourse

Outcome = TypeVar("Outcome")
_MOST_BLOCKS = 8
_LEAST_BLOCK_ROWS = 4000  # less is not worth handing to a thread


@cache
def _executor(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="lotwise")


@cache
def load() -> None:
    """Numba finishes its own imports on the first call of any kernel."""
    kernel.ready()


class Workers:
    """Runs blocks of scenarios. The blocks do not depend on the threads, so neither do results."""

    def __init__(self, recourse: Recourse, scenarios: ScenarioSet, threads: int) -> None:
        self._recourse, self._threads, self._local = recourse, threads, threading.local()
        self.demand = scenarios.demand.reshape(scenarios.size, -1)
        self.minutes = scenarios.minutes_per_unit.reshape(scenarios.size, -1)
        worthwhile = min(scenarios.size * len(recourse.rhs) // _LEAST_BLOCK_ROWS, scenarios.size)
        count = 2 ** int(np.log2(np.clip(worthwhile, 1, _MOST_BLOCKS)))
        edges = [scenarios.size * k // count for k in range(count + 1)]
        self.blocks = list(map(slice, edges, edges[1:]))

    def simplex(self) -> tuple[LinearProgram, Basis]:
        """The calling thread's own."""
        if not hasattr(self._local, "simplex"):
            self._local.simplex = new_program(self._recourse), new_pool(self._recourse, 1)
        simplex: tuple[LinearProgram, Basis] = self._local.simplex
        return simplex

    def map(self, work: Callable[[slice], Outcome]) -> list[Outcome]:
        if self._threads == 1 or len(self.blocks) == 1:
            return list(map(work, self.blocks))
        return list(_executor(self._threads).map(work, self.blocks))


def fill_lots(
    plant: Plant,
    recourse: Recourse,
    scenarios: ScenarioSet,
    setups: Setups,
    min_lot_share: Floats,
    threads: int,
    lots: Lots,
    capacity_duals: Floats,
) -> Ints:
    """Fills `lots` and the scaled duals [S, M x T]. Returns the scenarios left unsolved."""
    workers, solved = Workers(recourse, scenarios, threads), np.zeros(scenarios.size, dtype=bool)

    first_basis = np.full(len(recourse.cost), AT_LOWER, dtype=np.int8)

    def fill(block: slice) -> None:
        lp, pool = workers.simplex()
        pool.status[0] = first_basis
        kernel.fill_lots(
            plant.arrays,
            recourse,
            lp,
            pool,
            workers.demand[block],
            workers.minutes[block],
            setups.state,
            setups.minutes,
            min_lot_share[block],
            Lots(lots.regular[block], lots.overtime[block]),
            capacity_duals[block],
            solved[block],
        )

    # A cold start costs as much as ten warm ones, so all blocks share one.
    if len(workers.blocks) > 1:
        fill(slice(1))
        first_basis[:] = workers.simplex()[1].status[0]
    workers.map(fill)
    return np.flatnonzero(~solved)
