"""Solves the second stage for one scenario after another."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bytes, Floats
from models.kernels.jit import entry
from models.kernels.simplex import solve
from models.kernels.state import AT_LOWER, Basis, LinearProgram, copy
from models.second_stage.description import ABSENT, Entries


class Batch(NamedTuple):
    """Some scenarios, and their solutions."""

    demand: Floats  # [S, N x T], scaled
    figures: Floats  # [S, figures]
    statuses: Bytes  # [S, columns] each one's own last basis, or [1, columns] to hand one on
    values: Floats  # [S, columns]
    duals: Floats  # [S, rows]
    objective: Floats  # [S], NaN where the method failed


@entry
def ready() -> None:
    """Numba finishes its own imports on the first call of any kernel."""


@entry
def solve_batch(
    lp: LinearProgram, basis: Basis, entries: Entries, batch: Batch, confirm: bool, work_each: float
) -> int:
    """With `confirm`, each is solved once more from a new factorisation.

    Each adds `work_each` to the work that is left. Returns how many were done before it ran out.
    """
    for s in range(len(batch.demand)):
        lp.work_left[0] += work_each
        figures, status, values = (
            batch.figures[s],
            batch.statuses[s % len(batch.statuses)],
            batch.values[s],
        )
        for k in range(len(entries.value)):
            figure = entries.figure[k]
            basis.value[k] = entries.value[k] * (1.0 if figure == ABSENT else figures[figure])
        copy(batch.demand[s], basis.demand)
        copy(status, basis.status)
        solved = True
        for _ in range(1 + confirm):
            solved = solved and solve(lp, basis)
        if not solved and lp.work_left[0] < 0:
            return s
        copy(basis.status, status)

        batch.objective[s] = basis.objective[0] if solved else np.nan
        for column in range(len(values)):
            values[column] = lp.lower[column] if status[column] == AT_LOWER else lp.upper[column]
        for r in range(len(basis.head)):
            column = basis.head[r]
            values[column] = min(max(basis.x[r], lp.lower[column]), lp.upper[column])
            batch.duals[s, r] = basis.y[r] if solved else 0.0
    return len(batch.demand)
