"""A dual simplex method for the second stage.

Every column has finite bounds, so any basis is dual feasible once each other column sits at the
right bound. A solve can therefore start from the basis of any other schedule or scenario, and its
objective only rises: it can stop as soon as that passes a cutoff.
"""

import numpy as np

from models.kernels import state
from models.kernels.factor import ZERO, append_vector, backward, factor, forward, has_room
from models.kernels.jit import inlined, kernel
from models.kernels.state import AT_LOWER, AT_UPPER, BASIC, Basis, LinearProgram

SOLVED, CUT_OFF, FAILED = 0, 1, 2
_CANDIDATES, _TOUCHED, _FLIPPED = 0, 1, 3  # rows of `LinearProgram.listed`
_PRIMAL_TOLERANCE = 1e-9
_DUAL_TOLERANCE = 1e-10
_PIVOT_TOLERANCE = 1e-9


@kernel
def restart(lp: LinearProgram, basis: Basis) -> None:
    """Computes everything anew from `status`, or from the first basis if that names none."""
    start, row, value, status = lp.start, lp.row, basis.value, basis.status
    head, x, y = basis.head, basis.x, basis.y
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
        if abs(reduced) > 10 * _DUAL_TOLERANCE + 1e-13 * size:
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
def _leaving_row(lp: LinearProgram, basis: Basis, iteration: int) -> int:
    """The one furthest out of bounds, or -1. A long solve varies the choice, to escape cycles."""
    head, x = basis.head, basis.x
    leaving, worst, varied = -1, 0.0, iteration > 50 + 3 * len(head)
    for r in range(len(head)):
        excess = max(lp.lower[head[r]] - x[r], x[r] - lp.upper[head[r]])
        if excess > _PRIMAL_TOLERANCE:
            if varied:
                excess = 1.0 + (r + 1) * (iteration * iteration % 1009 + 1) % 1013
            if excess > worst:
                leaving, worst = r, excess
    return leaving


@inlined
def _list_candidates(lp: LinearProgram, basis: Basis) -> tuple[int, int]:
    """Lists the rows of `pivot_row` that are not zero, and the columns that can move the right way,
    with their rate in `alpha` and their cost in `reduced`. Returns both counts."""
    candidates, touched, alpha = lp.listed[_CANDIDATES], lp.listed[_TOUCHED], lp.alpha
    status, value, touched_count, listed, count = basis.status, basis.value, 0, 0, 0
    for r in range(len(lp.pivot_row)):
        weight = lp.pivot_row[r]
        if weight == 0:
            continue
        touched[touched_count] = r
        touched_count += 1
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
    return touched_count, count


@inlined
def _ratio_test(lp: LinearProgram, count: int, remaining: float) -> tuple[int, float, int, float]:
    """Harris's, listing as flips the columns that reach their other bound first. Returns the
    entering column or -1, its rate, the count of flips, and the rise of the objective."""
    candidates, alpha, reduced = lp.listed[_CANDIDATES], lp.alpha, lp.reduced
    flips, gain = 0, 0.0
    while count:
        limit = np.inf
        for place in range(count):
            j = candidates[place]
            limit = min(limit, (max(reduced[j], 0.0) + _DUAL_TOLERANCE) / alpha[j])
        best, rate = 0, 0.0
        for place in range(count):
            j = candidates[place]
            if reduced[j] <= limit * alpha[j] * (1 + 1e-14) and alpha[j] > rate:
                best, rate = place, alpha[j]
        j = candidates[best]
        rate, width = alpha[j], lp.upper[j] - lp.lower[j]
        if remaining - rate * width <= _PRIMAL_TOLERANCE:
            for place in range(count):
                alpha[candidates[place]] = 0
            return j + 0, rate, flips, gain + reduced[j] / rate * remaining
        remaining -= rate * width
        gain += reduced[j] * width
        lp.listed[_FLIPPED, flips], alpha[j] = j, 0
        flips, count = flips + 1, count - 1
        candidates[best] = candidates[count]
    return -1, 1.0, flips, gain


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
        column, amount = basis.head[leaving], basis.x[leaving]
        above = amount > lp.upper[column]
        lp.pivot_row[leaving] = 1.0 if above else -1.0
        backward(basis.etas, lp.pivot_row)
        touched_count, count = _list_candidates(lp, basis)
        excess = amount - lp.upper[column] if above else lp.lower[column] - amount
        entering, rate, flips, gain = _ratio_test(lp, count, excess)
        step = lp.reduced[entering] / rate if entering >= 0 else 0.0
        for place in range(touched_count):
            r = lp.listed[_TOUCHED, place]
            basis.y[r], lp.pivot_row[r] = basis.y[r] + step * lp.pivot_row[r], 0
        if entering < 0:
            return FAILED
        basis.objective[0] += gain
        if basis.objective[0] > cutoff:
            return CUT_OFF
        for place in range(flips):
            j = lp.listed[_FLIPPED, place]
            width, basis.status[j] = lp.upper[j] - lp.lower[j], AT_UPPER - basis.status[j]
            move_column(lp, basis, j, width if basis.status[j] == AT_UPPER else -width)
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


@kernel
def solve(lp: LinearProgram, basis: Basis) -> bool:
    """Solves from the basis in `status`, and once more from the first basis if that fails."""
    for _ in range(2):
        restart(lp, basis)
        if optimize(lp, basis, np.inf) == SOLVED:
            return True
        basis.status[:] = AT_LOWER
    return False
