"""Carries a move into the scenarios' programs, and keeps it or takes it back."""

from typing import NamedTuple

import numpy as np

from models.arrays import Bytes, Floats, Ints
from models.kernels import simplex, state
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import listed
from models.kernels.search.changes import Changes
from models.kernels.state import AT_LOWER, AT_UPPER, BASIC, Basis, LinearProgram, basis_at, copy
from models.plant.schedule import CLOSED
from models.second_stage.description import ABSENT, Limits

KEPT, UNDONE, UNSOLVED = 0, 1, 2
_UPDATES_BEFORE_FACTORING = 15


class Programs(NamedTuple):
    """The second stage, solved for each scenario that the search plans for."""

    lp: LinearProgram
    by_state: Limits
    lot_columns: Ints  # [R x T, most for a lot] those that belong to each lot, or ABSENT
    lot_rows: Ints
    changeover_row: Ints  # [cells]
    row_unit: Floats  # [rows]
    weight: Floats  # [S]
    bases: Basis
    saved: Basis
    screened: Floats  # [S] lower bounds on the change in scaled cost that a move makes
    solved: Ints  # [1] how many programs moves have led to, as a measure of work


@kernel
def _set_limits(programs: Programs, changes: Changes, states: Bytes, minutes: Floats) -> None:
    lp, (lower, upper, rhs) = programs.lp, programs.by_state
    for lot in listed(changes.lots):
        for j in programs.lot_columns[lot]:
            if j != ABSENT:
                lp.lower[j], lp.upper[j] = lower[states[lot], j], upper[states[lot], j]
        for row in programs.lot_rows[lot]:
            if row != ABSENT:
                lp.rhs[row] = rhs[states[lot], row]
    for cell in listed(changes.cells):
        row = programs.changeover_row[cell]
        lp.rhs[row] = rhs[CLOSED, row] - minutes[cell] / programs.row_unit[row]


@inlined
def lots_change(programs: Programs, basis: Basis, changes: Changes, apply: bool) -> float:
    """What the changed lots cost at the current duals. `apply` gathers them into the basis."""
    lp, (lower, upper, rhs), change = programs.lp, programs.by_state, 0.0
    for lot in listed(changes.lots):
        old, new = changes.old_state[lot], changes.state[lot]
        for j in programs.lot_columns[lot]:
            if j != ABSENT and basis.status[j] != BASIC:
                reduced = simplex.reduced_cost(lp, basis, j)
                moved = lower[new, j] if reduced > -1e-10 else upper[new, j]
                moved -= lower[old, j] if basis.status[j] == AT_LOWER else upper[old, j]
                change += reduced * moved
                if apply:
                    basis.status[j] = AT_LOWER if reduced > -1e-10 else AT_UPPER
                    simplex.move_column(lp, basis, j, moved)
        for row in programs.lot_rows[lot]:
            if row != ABSENT:
                change += basis.y[row] * (rhs[new, row] - rhs[old, row])
                lp.column[row] += apply * (rhs[new, row] - rhs[old, row])
    return change


@inlined
def minutes_change(programs: Programs, y: Floats, changes: Changes, apply: bool) -> float:
    """The same for the minutes of changeovers."""
    change = 0.0
    for cell in listed(changes.cells):
        row = programs.changeover_row[cell]
        freed = (changes.minutes[cell] - changes.new_minutes[cell]) / programs.row_unit[row]
        change += y[row] * freed
        programs.lp.column[row] += apply * freed
    return change


@kernel
def _copy_solution(source: Basis, target: Basis) -> None:
    """Etas are only ever appended, so their counts restore them."""
    copy(source.status, target.status)
    copy(source.head, target.head)
    copy(source.x, target.x)
    copy(source.y, target.y)
    copy(source.objective, target.objective)
    copy(source.etas.counts, target.etas.counts)


@inlined
def save(programs: Programs, s: int, afresh: bool) -> bool:
    """Makes a scenario's solution the one to return to. False if it cannot be solved."""
    basis = basis_at(programs.bases, s)
    updates = basis.etas.counts[state.ETA_COUNT] - basis.etas.counts[state.FACTORED_COUNT]
    if (afresh or updates > _UPDATES_BEFORE_FACTORING) and not simplex.solve(programs.lp, basis):
        return False
    _copy_solution(basis, basis_at(programs.saved, s))
    return True


@inlined
def reprice(programs: Programs, changes: Changes, slack: float, offset: int) -> int:
    """Keeps the move if the true change exceeds the screened one by less than `slack`.

    The first scenarios may use up more than their share of the slack, but not far more: most bad
    moves are then dropped after one or two programs, however many scenarios there are.
    """
    _set_limits(programs, changes, changes.state, changes.new_minutes)
    lp, size, used, share, seen = programs.lp, len(programs.weight), 0.0, 0.0, 0
    while seen < size:
        s, seen = (seen + offset) % size, seen + 1
        basis, weight = basis_at(programs.bases, s), programs.weight[s]
        share += weight
        programs.solved[0] += 1
        budget = slack * min(1.0, share + 2.5 * np.sqrt(seen) / size) - used
        floor = basis.objective[0] + programs.screened[s]
        basis.objective[0] += lots_change(programs, basis, changes, True)
        basis.objective[0] += minutes_change(programs, basis.y, changes, True)
        simplex.shift_solution(lp, basis)
        if simplex.optimize(lp, basis, floor + budget / max(weight, 1e-12)) != simplex.SOLVED:
            break
        used += weight * (basis.objective[0] - floor)
    else:
        return KEPT
    _set_limits(programs, changes, changes.old_state, changes.minutes)
    for earlier in range(seen):
        s = (earlier + offset) % size
        basis, saved = basis_at(programs.bases, s), basis_at(programs.saved, s)
        overwritten = basis.etas.counts[state.FACTORINGS] != saved.etas.counts[state.FACTORINGS]
        _copy_solution(saved, basis)
        if overwritten and not save(programs, s, True):
            return UNSOLVED
    return UNDONE
