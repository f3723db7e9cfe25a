"""A dual simplex method for the recourse program.

Every column has finite bounds, so any basis is dual feasible once each other column sits at the
right bound. A solve can therefore start from the basis of any other schedule or scenario, and its
objective only rises: it can stop as soon as that passes a cutoff.
"""

import numpy as np

from models.kernels.factor import ZERO, append_vector, backward, factor, forward, has_room
from models.kernels.jit import kernel
from models.kernels.state import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    ETA_COUNT,
    FACTORED_COUNT,
    MAX_UPDATES,
    Basis,
    LinearProgram,
)

SOLVED, CUT_OFF, FAILED = 0, 1, 2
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


@kernel
def optimize(lp: LinearProgram, basis: Basis, cutoff: float) -> int:
    """Pivots to the optimum. After CUT_OFF or FAILED the basis must be restored or restarted."""
    start, row, value, status = lp.start, lp.row, basis.value, basis.status
    head, x, y, etas = basis.head, basis.x, basis.y, basis.etas
    lower, upper, vector, pivot_row, alpha = lp.lower, lp.upper, lp.column, lp.pivot_row, lp.alpha
    candidates, touched, flipped, reduced = lp.listed[0], lp.listed[1], lp.listed[3], lp.reduced
    rows = len(head)

    for iteration in range(200 + 30 * rows):
        if basis.objective[0] > cutoff:
            return CUT_OFF

        # The row furthest out of bounds leaves. A long solve varies the choice, to escape cycles.
        leaving, worst, varied = -1, 0.0, iteration > 50 + 3 * rows
        for r in range(rows):
            excess = max(lower[head[r]] - x[r], x[r] - upper[head[r]])
            if excess > _PRIMAL_TOLERANCE:
                if varied:
                    excess = 1.0 + (r + 1) * (iteration * iteration % 1009 + 1) % 1013
                if excess > worst:
                    leaving, worst = r, excess
        if leaving < 0:
            return SOLVED
        sign = 1.0 if x[leaving] > upper[head[leaving]] else -1.0
        bound = upper[head[leaving]] if sign > 0 else lower[head[leaving]]

        pivot_row[leaving] = sign
        backward(etas, pivot_row)
        touched_count = listed = 0
        for r in range(rows):
            weight = pivot_row[r]
            if weight == 0:
                continue
            touched[touched_count] = r
            touched_count += 1
            if abs(weight) > ZERO:
                for k in range(lp.row_start[r], lp.row_start[r + 1]):
                    j = lp.row_column[k]
                    if status[j] != BASIC and upper[j] > lower[j]:
                        if alpha[j] == 0:
                            candidates[listed] = j
                            listed += 1
                        # The tiny term marks the column as listed if the sum cancels.
                        alpha[j] = alpha[j] + weight * value[lp.row_entry[k]] + 1e-100

        # Keep the columns that can move the right way, with their rate and cost of doing so.
        count = 0
        for place in range(listed):
            j = candidates[place]
            direction = 1.0 if status[j] == AT_LOWER else -1.0
            if alpha[j] * direction > _PIVOT_TOLERANCE:
                price = lp.cost[j]
                for k in range(start[j], start[j + 1]):
                    price -= y[row[k]] * value[k]
                alpha[j], reduced[j] = alpha[j] * direction, price * direction
                candidates[count] = j
                count += 1
            else:
                alpha[j] = 0

        # Harris's ratio test, passing over columns that reach their other bound first.
        entering, flips, gain, remaining = -1, 0, 0.0, abs(x[leaving] - bound)
        while count:
            limit = np.inf
            for place in range(count):
                j = candidates[place]
                limit = min(limit, (max(reduced[j], 0.0) + _DUAL_TOLERANCE) / alpha[j])
            best, largest = 0, 0.0
            for place in range(count):
                j = candidates[place]
                if reduced[j] <= limit * alpha[j] * (1 + 1e-14) and alpha[j] > largest:
                    best, largest = place, alpha[j]
            j = candidates[best]
            width = upper[j] - lower[j]
            if remaining - alpha[j] * width <= _PRIMAL_TOLERANCE:
                entering = j + 0
                break
            remaining -= alpha[j] * width
            gain += reduced[j] * width
            flipped[flips], alpha[j] = j, 0
            flips += 1
            count -= 1
            candidates[best] = candidates[count]

        rate = alpha[entering]
        step = reduced[entering] / rate if entering >= 0 else 0.0
        for place in range(count):
            alpha[candidates[place]] = 0
        for place in range(touched_count):
            y[touched[place]] += step * pivot_row[touched[place]]
            pivot_row[touched[place]] = 0
        if entering < 0:
            return FAILED
        basis.objective[0] += gain + step * remaining
        if basis.objective[0] > cutoff:
            return CUT_OFF

        if flips:
            for place in range(flips):
                j = flipped[place]
                change = (upper[j] - lower[j]) * (1.0 if status[j] == AT_LOWER else -1.0)
                status[j] = AT_UPPER - status[j]
                for k in range(start[j], start[j + 1]):
                    vector[row[k]] -= value[k] * change
            shift_solution(lp, basis)

        for k in range(start[entering], start[entering + 1]):
            vector[row[k]] = value[k]
        forward(etas, vector, 0)
        origin = lower[entering] if status[entering] == AT_LOWER else upper[entering]
        status[head[leaving]], status[entering] = AT_UPPER if sign > 0 else AT_LOWER, BASIC
        accurate = abs(abs(vector[leaving]) - rate) <= 1e-7 * rate
        updates = etas.counts[ETA_COUNT] - etas.counts[FACTORED_COUNT]
        if accurate and updates < MAX_UPDATES and has_room(etas, rows):
            change = (x[leaving] - bound) / vector[leaving]
            for r in range(rows):
                x[r] -= change * vector[r]
            x[leaving], head[leaving] = origin + change, entering
            append_vector(etas, vector, leaving)
        else:
            vector[:] = 0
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
