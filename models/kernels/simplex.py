"""A dual simplex method for the second stage.

Every column has finite bounds, so any basis is dual feasible once each other column sits at the
right bound. A solve can therefore start from the basis of any other schedule or scenario, and its
objective only rises: it can stop as soon as that passes a cutoff.
"""

import numpy as np

from models.kernels import sparse, state, tournament
from models.kernels.factor import ZERO, append_vector, backward, factor, forward, has_room
from models.kernels.jit import inlined, kernel
from models.kernels.ratio_test import ratio_test
from models.kernels.state import AT_LOWER, AT_UPPER, BASIC, Basis, LinearProgram

SOLVED, CUT_OFF, FAILED = 0, 1, 2
_PIVOT_TOLERANCE = 1e-9
_MANY_ROWS = 400  # from here on, it pays to keep track of the rows that a pivot changes
_WORK_OF_A_RESTART = 6  # for each entry of the matrix, in entries of etas
# Work is counted in the seconds that it takes on a usual core.
_SECONDS_A_PIVOT, _SECONDS_AN_ENTRY = 5e-7, 1.6e-8
_SECONDS_A_SPARSE_ROW, _SECONDS_A_DENSE_ROW = 5e-8, 1e-8


@kernel
def restart(lp: LinearProgram, basis: Basis) -> None:
    """Computes everything anew from `status`, or from the first basis if that names none."""
    start, row, value, status = lp.start, lp.row, basis.value, basis.status
    head, x, y = basis.head, basis.x, basis.y
    lp.work_left[0] -= _SECONDS_AN_ENTRY * len(value)
    while not factor(lp, basis):
        status[:] = AT_LOWER
        for r in range(len(head)):
            status[lp.first_basis[r]] = BASIC
    for r in range(len(head)):
        y[r] = lp.cost[head[r]]
        x[r] = lp.rhs[r] + basis.demand[r]
    backward(basis.etas, y)

    objective = 0.0
    for column in range(len(status)):
        if status[column] == BASIC or lp.upper[column] == 0:
            continue
        reduced, size = lp.cost[column], 1.0
        for k in range(start[column], start[column + 1]):
            reduced -= y[row[k]] * value[k]
            size += abs(y[row[k]] * value[k])
        if abs(reduced) > 10 * state.DUAL_TOLERANCE + 1e-13 * size:
            status[column] = AT_LOWER if reduced > 0 else AT_UPPER
        amount = lp.lower[column] if status[column] == AT_LOWER else lp.upper[column]
        if amount != 0:
            objective += lp.cost[column] * amount
            for k in range(start[column], start[column + 1]):
                x[row[k]] -= value[k] * amount
    forward(basis.etas, x, 0)
    for r in range(len(head)):
        objective += lp.cost[head[r]] * x[r]
    basis.objective[0] = objective


@inlined
def reduced_cost(lp: LinearProgram, basis: Basis, column: int) -> float:
    reduced = lp.cost[column]
    for k in range(lp.start[column], lp.start[column + 1]):
        reduced -= basis.y[lp.row[k]] * basis.value[k]
    return float(reduced)


@inlined
def move_column(lp: LinearProgram, basis: Basis, column: int, change: float) -> None:
    """Gathers in `lp.column` what moving a column outside the basis does to the right-hand side."""
    for k in range(lp.start[column], lp.start[column + 1]):
        lp.column[lp.row[k]] -= basis.value[k] * change


@inlined
def _excess(lp: LinearProgram, basis: Basis, r: int) -> float:
    """By how much a row is out of bounds, or 0."""
    excess = max(lp.lower[basis.head[r]] - basis.x[r], basis.x[r] - lp.upper[basis.head[r]])
    return float(excess) if excess > state.PRIMAL_TOLERANCE else 0.0


@inlined
def _leaving_row(lp: LinearProgram, basis: Basis, iteration: int) -> int:
    """The one furthest out of bounds, or -1. A long solve varies the choice, to escape cycles."""
    leaving, worst, varied = -1, 0.0, iteration > 50 + 3 * len(basis.x)
    for r in range(len(basis.x)):
        excess = _excess(lp, basis, r)
        if excess:
            if varied:
                excess = 1.0 + (r + 1) * (iteration * iteration % 1009 + 1) % 1013
            if excess > worst:
                leaving, worst = r, excess
    return leaving


@inlined
def _list_touched(lp: LinearProgram) -> int:
    """Lists the rows of `pivot_row` that are not zero."""
    count = 0
    for r in range(len(lp.pivot_row)):
        if lp.pivot_row[r] != 0:
            lp.listed[state.TOUCHED, count] = r
            count += 1
    return count


@inlined
def _list_candidates(lp: LinearProgram, basis: Basis, touched_count: int) -> int:
    """The columns that can move the right way, with their rate in `alpha` and their cost in
    `reduced`."""
    candidates, touched, alpha = lp.listed[state.CANDIDATES], lp.listed[state.TOUCHED], lp.alpha
    status, value, listed, count = basis.status, basis.value, 0, 0
    for place in range(touched_count):
        r = touched[place]
        weight = lp.pivot_row[r]
        if abs(weight) > ZERO:
            for k in range(lp.row_start[r], lp.row_start[r + 1]):
                j = lp.row_column[k]
                if status[j] != BASIC and lp.upper[j] > lp.lower[j]:
                    if alpha[j] == 0:
                        candidates[listed] = j
                        listed += 1
                    # The tiny term marks the column as listed if the sum cancels.
                    alpha[j] = alpha[j] + weight * value[lp.row_entry[k]] + 1e-100
    for place in range(listed):
        j = candidates[place]
        direction = 1.0 if status[j] == AT_LOWER else -1.0
        if alpha[j] * direction > _PIVOT_TOLERANCE:
            alpha[j], lp.reduced[j] = alpha[j] * direction, reduced_cost(lp, basis, j) * direction
            candidates[count] = j
            count += 1
        else:
            alpha[j] = 0
    return count


@inlined
def _dual_step(
    lp: LinearProgram, basis: Basis, leaving: int, touched_count: int
) -> tuple[int, float, int]:
    """Moves the prices and the objective along `pivot_row`, and clears it. Returns the entering
    column or -1, its rate, and the count of flips."""
    count = _list_candidates(lp, basis, touched_count)
    entering, rate, flips, gain = ratio_test(lp, count, _excess(lp, basis, leaving))
    step = lp.reduced[entering] / rate if entering >= 0 else 0.0
    for place in range(touched_count):
        r = lp.listed[state.TOUCHED, place]
        basis.y[r], lp.pivot_row[r] = basis.y[r] + step * lp.pivot_row[r], 0
    basis.objective[0] += gain
    return entering, rate, flips


@inlined
def _flip(lp: LinearProgram, basis: Basis, column: int) -> float:
    """To its other bound. Returns the change."""
    basis.status[column] = AT_UPPER - basis.status[column]
    width = float(lp.upper[column] - lp.lower[column])
    return width if basis.status[column] == AT_UPPER else -width


@inlined
def _pivot(
    lp: LinearProgram, basis: Basis, leaving: int, entering: int, side: int, rate: float
) -> bool:
    """The leaving column goes to its bound on `side`. False if the basis needs a restart."""
    vector, x, etas, old = lp.column, basis.x, basis.etas, basis.head[leaving]
    for k in range(lp.start[entering], lp.start[entering + 1]):
        vector[lp.row[k]] = basis.value[k]
    forward(etas, vector, 0)
    origin = lp.lower[entering] if basis.status[entering] == AT_LOWER else lp.upper[entering]
    basis.status[old], basis.status[entering] = side, BASIC
    accurate = abs(abs(vector[leaving]) - rate) <= 1e-7 * rate
    updates = etas.counts[state.ETA_COUNT] - etas.counts[state.FACTORED_COUNT]
    if not (accurate and updates < state.MAX_UPDATES and has_room(etas, len(x))):
        vector[:] = 0
        return False
    change = (x[leaving] - (lp.lower[old] if side == AT_LOWER else lp.upper[old])) / vector[leaving]
    for r in range(len(x)):
        x[r] -= change * vector[r]
    x[leaving], basis.head[leaving] = origin + change, entering
    append_vector(etas, vector, leaving)
    return True


@kernel
def optimize(lp: LinearProgram, basis: Basis, cutoff: float) -> int:
    """Pivots to the optimum. After CUT_OFF or FAILED the basis must be restored or restarted."""
    for iteration in range(200 + 30 * len(basis.x)):
        if basis.objective[0] > cutoff:
            return CUT_OFF
        leaving = _leaving_row(lp, basis, iteration)
        if leaving < 0:
            return SOLVED
        lp.work_left[0] -= _SECONDS_A_PIVOT + _SECONDS_A_DENSE_ROW * len(basis.x)
        if lp.work_left[0] < 0:
            return FAILED
        above = basis.x[leaving] > lp.upper[basis.head[leaving]]
        lp.pivot_row[leaving] = 1.0 if above else -1.0
        backward(basis.etas, lp.pivot_row)
        entering, rate, flips = _dual_step(lp, basis, leaving, _list_touched(lp))
        if entering < 0:
            return FAILED
        if basis.objective[0] > cutoff:
            return CUT_OFF
        for place in range(flips):
            j = lp.listed[state.FLIPPED, place]
            move_column(lp, basis, j, _flip(lp, basis, j))
        if flips:
            shift_solution(lp, basis)
        if not _pivot(lp, basis, leaving, entering, AT_UPPER if above else AT_LOWER, rate):
            restart(lp, basis)
    return FAILED


@kernel
def shift_solution(lp: LinearProgram, basis: Basis) -> None:
    """Applies the change of the right-hand side that has been gathered in `lp.column`."""
    vector, x = lp.column, basis.x
    forward(basis.etas, vector, 0)
    for r in range(len(x)):
        x[r] += vector[r]
        vector[r] = 0


@inlined
def _urgency(lp: LinearProgram, basis: Basis, r: int) -> float:
    """Slacks wait for all other rows, and then go from the last period back. They tie the products
    together, which makes every later pivot dearer, and most of them mend themselves meanwhile."""
    excess, column = _excess(lp, basis, r), basis.head[r]
    return 1e-30 * float(column) if excess and column >= len(lp.cost) - len(basis.x) else excess


@inlined
def _gather(lp: LinearProgram, basis: Basis, column: int, factor: float, count: int) -> int:
    """Adds a multiple of a column to `lp.column`, whose rows are listed as touched."""
    for k in range(lp.start[column], lp.start[column + 1]):
        amount = factor * basis.value[k]
        count = sparse.add(lp.column, lp.listed[state.TOUCHED], count, lp.row[k], amount)
    return count


@inlined
def _sparse_flips(lp: LinearProgram, basis: Basis, flips: int) -> None:
    rows, count = lp.listed[state.TOUCHED], 0
    for place in range(flips):
        j = lp.listed[state.FLIPPED, place]
        count = _gather(lp, basis, j, -_flip(lp, basis, j), count)
    count = sparse.forward(basis.etas, lp.eta_index, lp.column, rows, count)
    lp.work_left[0] -= _SECONDS_A_SPARSE_ROW * count
    for place in range(count):
        r = rows[place]
        basis.x[r], lp.column[r] = basis.x[r] + lp.column[r], 0
        tournament.replay(lp.urgency, r, _urgency(lp, basis, r))


@inlined
def _sparse_pivot(
    lp: LinearProgram, basis: Basis, leaving: int, entering: int, side: int, rate: float
) -> bool:
    """As `_pivot`. It asks for a restart once the updates have cost as much as one."""
    vector, x, etas, old = lp.column, basis.x, basis.etas, basis.head[leaving]
    rows = lp.listed[state.TOUCHED]
    count = sparse.forward(etas, lp.eta_index, vector, rows, _gather(lp, basis, entering, 1.0, 0))
    lp.work_left[0] -= _SECONDS_A_SPARSE_ROW * count
    origin = lp.lower[entering] if basis.status[entering] == AT_LOWER else lp.upper[entering]
    basis.status[old], basis.status[entering] = side, BASIC
    accurate = abs(abs(vector[leaving]) - rate) <= 1e-7 * rate
    is_cheap = etas.counts[state.UPDATE_WORK] < _WORK_OF_A_RESTART * len(basis.value)
    if not (accurate and is_cheap and has_room(etas, len(x))):
        vector[:] = 0
        return False
    change = (x[leaving] - (lp.lower[old] if side == AT_LOWER else lp.upper[old])) / vector[leaving]
    basis.head[leaving] = entering
    for place in range(count):
        r = rows[place]
        x[r] = origin + change if r == leaving else x[r] - change * vector[r]
        tournament.replay(lp.urgency, r, _urgency(lp, basis, r))
    sparse.append(etas, lp.eta_index, vector, rows, count, leaving)
    return True


@kernel
def _optimize_sparsely(lp: LinearProgram, basis: Basis) -> None:
    """Pivots at the cost of only the rows that change. It leaves cycles and failures to
    `optimize`."""
    rows, tree, is_indexed = lp.listed[state.TOUCHED], lp.urgency, False
    for _ in range(10 * len(basis.x)):
        if not is_indexed:
            sparse.index_all(basis.etas, lp.eta_index)
            for r in range(len(basis.x)):
                tree[len(tree) // 2 + r] = _urgency(lp, basis, r)
            tournament.play_all(tree)
        if tree[1] == 0 or lp.work_left[0] < 0:
            return
        leaving = tournament.winner(tree)
        above = basis.x[leaving] > lp.upper[basis.head[leaving]]
        rows[0], lp.pivot_row[leaving] = leaving, 1.0 if above else -1.0
        touched_count = sparse.inverse_row(basis.etas, lp.eta_index, lp.pivot_row, rows)
        lp.work_left[0] -= _SECONDS_A_PIVOT + _SECONDS_A_SPARSE_ROW * touched_count
        entering, rate, flips = _dual_step(lp, basis, leaving, touched_count)
        if entering >= 0 and flips:
            _sparse_flips(lp, basis, flips)
        side = AT_UPPER if above else AT_LOWER
        is_indexed = entering >= 0 and _sparse_pivot(lp, basis, leaving, entering, side, rate)
        if not is_indexed:
            restart(lp, basis)
        if entering < 0:
            return


@kernel
def solve(lp: LinearProgram, basis: Basis) -> bool:
    """Solves from the basis in `status`, and once more from the first basis if that fails.

    False if that fails too, or the work runs out.
    """
    for _ in range(2):
        restart(lp, basis)
        if len(basis.x) >= _MANY_ROWS and _leaving_row(lp, basis, 0) >= 0:
            _optimize_sparsely(lp, basis)
        if optimize(lp, basis, np.inf) == SOLVED:
            return True
        if lp.work_left[0] < 0:
            return False
        basis.status[:] = AT_LOWER
    return False
