"""Carries a move into the scenarios' programs, and keeps it or takes it back."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import Candidate
from models.kernels.search.changes import Changes
from models.kernels.simplex import optimize, restart, shift_solution
from models.kernels.state import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    ETA_COUNT,
    FACTORINGS,
    Basis,
    LinearProgram,
    copy,
)
from models.plant.plant import PlantArrays
from models.plant.schedule import CLOSED, STARTED
from models.pricing.recourse import ABSENT, Recourse


class Edits(NamedTuple):
    """What a move has overwritten in the program."""

    counts: Ints  # [2] of columns and of rows
    column: Ints
    lower: Floats
    upper: Floats
    row: Ints
    rhs: Floats


@inlined
def _set_bounds(lp: LinearProgram, edits: Edits, column: int, lower: float, upper: float) -> None:
    k = edits.counts[0]
    edits.column[k], edits.lower[k], edits.upper[k] = column, lp.lower[column], lp.upper[column]
    edits.counts[0] += 1
    lp.lower[column], lp.upper[column] = lower, upper


@inlined
def _set_rhs(lp: LinearProgram, edits: Edits, row: int, rhs: float) -> None:
    if rhs != lp.rhs[row]:
        edits.row[edits.counts[1]], edits.rhs[edits.counts[1]] = row, lp.rhs[row]
        edits.counts[1] += 1
        lp.rhs[row] = rhs


@kernel
def edit_program(
    plant: PlantArrays,
    recourse: Recourse,
    lp: LinearProgram,
    candidate: Candidate,
    changes: Changes,
    edits: Edits,
) -> None:
    periods = candidate.periods
    edits.counts[:] = 0
    for number in range(1, changes.lots[0] + 1):
        column = changes.lots[number]
        route, t = divmod(column, periods)
        upper = recourse.upper[column] * (changes.state[route, t] != CLOSED)
        least = plant.min_lot[route] * (changes.state[route, t] == STARTED)
        least /= recourse.row_unit[plant.product[route] * periods]
        if recourse.min_lot_row[route] != ABSENT:
            _set_rhs(lp, edits, recourse.min_lot_row[route] + t, -least)
            least = 0.0
        _set_bounds(lp, edits, column, least, upper)
        if recourse.overtime_column[route] != ABSENT:
            _set_bounds(lp, edits, recourse.overtime_column[route] + t, 0.0, upper)
    for number in range(1, candidate.touched[0] + 1):
        cell = candidate.touched[number]
        row = len(plant.opening_stock) * periods + cell
        _set_rhs(
            lp, edits, row, recourse.rhs[row] - changes.new_minutes[cell] / recourse.row_unit[row]
        )


@inlined
def undo_edits(lp: LinearProgram, edits: Edits) -> None:
    for k in range(edits.counts[0]):
        lp.lower[edits.column[k]], lp.upper[edits.column[k]] = edits.lower[k], edits.upper[k]
    for k in range(edits.counts[1]):
        lp.rhs[edits.row[k]] = edits.rhs[k]


@kernel
def reoptimize(lp: LinearProgram, basis: Basis, edits: Edits, cutoff: float) -> int:
    """From the optimum before the edits."""
    for number in range(edits.counts[0]):
        column = edits.column[number]
        if basis.status[column] == BASIC:
            continue
        reduced = lp.cost[column]
        for k in range(lp.start[column], lp.start[column + 1]):
            reduced -= basis.y[lp.row[k]] * basis.value[k]
        old = edits.lower[number] if basis.status[column] == AT_LOWER else edits.upper[number]
        at_lower = reduced > -1e-10
        basis.status[column] = AT_LOWER if at_lower else AT_UPPER
        change = (lp.lower[column] if at_lower else lp.upper[column]) - old
        basis.objective[0] += reduced * change
        for k in range(lp.start[column], lp.start[column + 1]):
            lp.column[lp.row[k]] -= basis.value[k] * change
    for number in range(edits.counts[1]):
        row = edits.row[number]
        lp.column[row] += lp.rhs[row] - edits.rhs[number]
        basis.objective[0] += basis.y[row] * (lp.rhs[row] - edits.rhs[number])
    shift_solution(lp, basis)
    return optimize(lp, basis, cutoff)


@kernel
def copy_solution(source: Basis, target: Basis) -> None:
    """Etas are only ever appended, so their count restores them."""
    copy(source.status, target.status)
    copy(source.head, target.head)
    copy(source.x, target.x)
    copy(source.y, target.y)
    target.objective[0] = source.objective[0]
    target.etas.counts[ETA_COUNT] = source.etas.counts[ETA_COUNT]
    target.etas.counts[FACTORINGS] = source.etas.counts[FACTORINGS]


@kernel
def restore(lp: LinearProgram, basis: Basis, saved: Basis) -> None:
    overwritten = basis.etas.counts[FACTORINGS] != saved.etas.counts[FACTORINGS]
    copy_solution(saved, basis)
    if overwritten:
        restart(lp, basis)
        optimize(lp, basis, np.inf)
        copy_solution(basis, saved)
