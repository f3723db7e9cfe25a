"""The basis inverse in product form.

A basis of this program is a forest with a few cycles, so nearly all of its columns can be put in
triangular order and serve as their own etas. One "spike" a cycle needs elimination.
"""

from models.arrays import Floats, Indices
from models.kernels import state
from models.kernels.jit import kernel
from models.kernels.state import BASIC, ETA_COUNT, Basis, Etas, LinearProgram

ZERO = 1e-13
_SINGULAR = 1e-9
_DONE = -1


@kernel
def forward(etas: Etas, vector: Floats, first: int) -> None:
    """Multiplies a column by the inverse, from eta `first` on."""
    for eta in range(max(first, 0), etas.counts[ETA_COUNT]):
        amount = vector[etas.pivot[eta]]
        if amount != 0:
            amount *= etas.scale[eta]
            vector[etas.pivot[eta]] = amount
            if abs(amount) > ZERO:
                for k in range(etas.first[eta], etas.first[eta + 1]):
                    vector[etas.row[k]] -= etas.value[k] * amount


@kernel
def backward(etas: Etas, vector: Floats) -> None:
    """Multiplies a row by the inverse."""
    for eta in range(etas.counts[ETA_COUNT] - 1, -1, -1):
        amount = vector[etas.pivot[eta]]
        for k in range(etas.first[eta], etas.first[eta + 1]):
            amount -= etas.value[k] * vector[etas.row[k]]
        vector[etas.pivot[eta]] = amount * etas.scale[eta]


@kernel
def has_room(etas: Etas, rows: int) -> bool:
    count = etas.counts[ETA_COUNT]
    return bool(count < len(etas.pivot) and etas.first[count] + rows <= len(etas.row))


@kernel
def append_vector(etas: Etas, vector: Floats, pivot: int) -> None:
    """Turns a transformed column into an eta, and clears it."""
    eta = etas.counts[ETA_COUNT]
    etas.pivot[eta], etas.scale[eta] = pivot, 1 / vector[pivot]
    vector[pivot] = 0
    end = etas.first[eta] + 0
    for row in range(len(vector)):
        if vector[row] != 0:
            if abs(vector[row]) > ZERO:
                etas.row[end], etas.value[end] = row, vector[row]
                end += 1
            vector[row] = 0
    etas.first[eta + 1] = end
    etas.counts[ETA_COUNT] = eta + 1


@kernel
def _append_column(
    etas: Etas, start: Indices, row: Indices, value: Floats, column: int, pivot: int
) -> None:
    eta = etas.counts[ETA_COUNT]
    end = etas.first[eta] + 0
    for k in range(start[column], start[column + 1]):
        if row[k] == pivot:
            etas.scale[eta] = 1 / value[k]
        else:
            etas.row[end], etas.value[end] = row[k], value[k]
            end += 1
    if end > etas.first[eta] or etas.scale[eta] != 1:
        etas.pivot[eta], etas.first[eta + 1] = pivot, end
        etas.counts[ETA_COUNT] = eta + 1


@kernel
def factor(lp: LinearProgram, basis: Basis) -> bool:
    """Inverts the basis that `status` names, and fills `head`. False if it is singular."""
    start, row, value, etas = lp.start, lp.row, basis.value, basis.etas
    row_start, row_column, head = lp.row_start, lp.row_column, basis.head
    in_column, in_row = lp.tally[0], lp.tally[1]  # entries not yet eliminated, or _DONE
    stack, last_rows, spikes = lp.listed[0], lp.listed[1], lp.listed[2]
    rows = len(head)
    etas.counts[ETA_COUNT] = 0
    etas.counts[state.FACTORINGS] += 1

    for r in range(rows):
        in_row[r] = 0
    basic = waiting = 0
    for column in range(len(basis.status)):
        in_column[column] = _DONE
        if basis.status[column] == BASIC:
            basic += 1
            in_column[column] = start[column + 1] - start[column]
            for k in range(start[column], start[column + 1]):
                in_row[row[k]] += 1
            if in_column[column] == 1:
                stack[waiting] = column
                waiting += 1
    if basic != rows:
        return False

    # Columns with one entry left come last.
    last_count = 0
    while waiting:
        waiting -= 1
        column = stack[waiting] + 0
        if in_column[column] != 1:
            return False
        pivot = 0
        for k in range(start[column], start[column + 1]):
            if in_row[row[k]] != _DONE:
                pivot = row[k] + 0
                if value[k] == 0:  # in this scenario
                    return False
        in_column[column] = in_row[pivot] = _DONE
        head[pivot], last_rows[last_count] = column, pivot
        last_count += 1
        for k in range(row_start[pivot], row_start[pivot + 1]):
            other = row_column[k]
            if in_column[other] > 0:
                in_column[other] -= 1
                if in_column[other] == 1:
                    stack[waiting] = other
                    waiting += 1

    # Rows with one entry left come first. Where there is none, a column is set aside as a spike.
    for r in range(rows):
        if in_row[r] == 1:
            stack[waiting] = r
            waiting += 1
    spike_count, first_in_cycle, left = 0, 0, rows - last_count
    while left:
        pivot = 0
        if waiting:
            waiting -= 1
            pivot = stack[waiting] + 0
            if in_row[pivot] != 1:
                continue
        else:
            for r in range(rows):
                if in_row[r] > 1 and not 1 < in_row[pivot] <= in_row[r]:
                    pivot = r
                    if in_row[r] == 2:
                        break
            if in_row[pivot] < 2:
                return False
        column = -1
        for k in range(row_start[pivot], row_start[pivot + 1]):
            if in_column[row_column[k]] > (in_column[column] if column >= 0 else 0):
                column = row_column[k] + 0
        if in_row[pivot] == 1:
            for k in range(start[column], start[column + 1]):
                if row[k] == pivot and value[k] == 0:
                    return False
            _append_column(etas, start, row, value, column, pivot)
            head[pivot], in_row[pivot] = column, _DONE
        else:
            if spike_count == 0:
                first_in_cycle = etas.counts[ETA_COUNT]
            spikes[spike_count] = column
            spike_count += 1
        in_column[column] = _DONE
        left -= 1
        for k in range(start[column], start[column + 1]):
            if in_row[row[k]] > 0:
                in_row[row[k]] -= 1
                if in_row[row[k]] == 1:
                    stack[waiting] = row[k]
                    waiting += 1

    vector = lp.column
    for spike in range(spike_count):
        column = spikes[spike] + 0
        for k in range(start[column], start[column + 1]):
            vector[row[k]] = value[k]
        forward(etas, vector, first_in_cycle)
        pivot, largest = -1, _SINGULAR
        for r in range(rows):
            if in_row[r] != _DONE and abs(vector[r]) > largest:
                pivot, largest = r, abs(vector[r])
        if pivot < 0 or not has_room(etas, len(value) + 2 * rows):
            vector[:] = 0
            return False
        append_vector(etas, vector, pivot)
        head[pivot], in_row[pivot] = column, _DONE

    for place in range(last_count - 1, -1, -1):
        _append_column(etas, start, row, value, head[last_rows[place]] + 0, last_rows[place] + 0)
    etas.counts[state.FACTORED_COUNT] = etas.counts[ETA_COUNT]
    return True
