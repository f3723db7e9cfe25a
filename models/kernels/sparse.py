"""Products with the basis inverse that visit only the etas that matter.

A pivot of a large program changes few of its rows, so work on all of them would make a solve
quadratic in its size. A vector here comes with a list of the rows in which it is not zero.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from models.arrays import Floats, Indices
from models.kernels.factor import ZERO
from models.kernels.jit import inlined, kernel
from models.kernels.state import ETA_COUNT, FACTORED_COUNT, UPDATE_WORK, EtaIndex, Etas

_NONE = -1


@kernel
def index_all(etas: Etas, index: EtaIndex) -> None:
    for r in range(len(index.latest)):
        index.latest[r, 0] = index.latest[r, 1] = _NONE
    for eta in range(etas.counts[ETA_COUNT]):
        _link(etas, index, eta)
    etas.counts[UPDATE_WORK] = 0


@inlined
def _link(etas: Etas, index: EtaIndex, eta: int) -> None:
    latest, pivot = index.latest, etas.pivot[eta]
    index.same_pivot[eta], latest[pivot, 0] = latest[pivot, 0], eta
    for k in range(etas.first[eta], etas.first[eta + 1]):
        index.same_row[k, 0], index.same_row[k, 1] = latest[etas.row[k], 1], eta
        latest[etas.row[k], 1] = k


@inlined
def _set_due(index: EtaIndex, eta: int) -> None:
    index.due[eta >> 6] |= np.int64(1) << (eta & 63)


@inlined
def _wake_later(index: EtaIndex, row: int, now: int) -> None:
    """The etas after `now` that pivot on the row."""
    eta = index.latest[row, 0]
    while eta > now:
        _set_due(index, eta)
        eta = index.same_pivot[eta]


@inlined
def _wake_earlier(index: EtaIndex, row: int, now: int) -> None:
    """The etas before `now` that read the row."""
    eta, k = index.latest[row, 0], index.latest[row, 1]
    while eta != _NONE:
        if eta < now:
            _set_due(index, eta)
        eta = index.same_pivot[eta]
    while k != _NONE:
        if index.same_row[k, 1] < now:
            _set_due(index, index.same_row[k, 1])
        k = index.same_row[k, 0]


@inlined
def _listed(amount: float) -> float:
    """A listed row is never zero, or it would be listed again."""
    return amount if amount != 0 else 1e-100


@inlined
def add(vector: Floats, rows: Indices, count: int, row: int, amount: float) -> int:
    """Returns the new length of the list."""
    if vector[row] == 0:
        rows[count] = row
        count += 1
    vector[row] = _listed(vector[row] + amount)
    return count


@kernel
def forward(etas: Etas, index: EtaIndex, vector: Floats, rows: Indices, count: int) -> int:
    """Multiplies a column by the inverse. Returns the new length of the list."""
    due, work = index.due, 0
    for place in range(count):
        _wake_later(index, rows[place], _NONE)
    for word in range((etas.counts[ETA_COUNT] + 63) >> 6):
        while due[word]:
            eta = 64 * word + trailing_zeros(due[word])  # type: ignore[call-arg]
            due[word] &= due[word] - 1
            amount = vector[etas.pivot[eta]] * etas.scale[eta]
            vector[etas.pivot[eta]] = _listed(amount)
            if abs(amount) > ZERO:
                for k in range(etas.first[eta], etas.first[eta + 1]):
                    if vector[etas.row[k]] == 0:
                        _wake_later(index, etas.row[k], eta)
                    count = add(vector, rows, count, etas.row[k], -etas.value[k] * amount)
                work += _update_length(etas, eta)
    etas.counts[UPDATE_WORK] += work
    return count


@kernel
def inverse_row(etas: Etas, index: EtaIndex, vector: Floats, rows: Indices) -> int:
    """Multiplies a row by the inverse. Only `rows[0]` is listed; returns the new length."""
    due, count, work = index.due, 1, 0
    _wake_earlier(index, rows[0], etas.counts[ETA_COUNT])
    for word in range((etas.counts[ETA_COUNT] - 1) >> 6, -1, -1):
        while due[word]:
            bit = 63 - leading_zeros(due[word])  # type: ignore[call-arg]
            due[word] ^= np.int64(1) << bit
            eta = 64 * word + bit
            pivot = etas.pivot[eta]
            amount = vector[pivot]
            for k in range(etas.first[eta], etas.first[eta + 1]):
                amount -= etas.value[k] * vector[etas.row[k]]
            amount *= etas.scale[eta]
            if vector[pivot] != 0:
                vector[pivot] = _listed(amount)
            elif abs(amount) > ZERO:
                count = add(vector, rows, count, pivot, amount)
                _wake_earlier(index, pivot, eta)
            work += _update_length(etas, eta)
    etas.counts[UPDATE_WORK] += work
    return count


@inlined
def _update_length(etas: Etas, eta: int) -> int:
    """The work that a new factorisation would spare."""
    length = 4 + np.int64(etas.first[eta + 1]) - np.int64(etas.first[eta])
    return int(length) if eta >= etas.counts[FACTORED_COUNT] else 0


@kernel
def append(
    etas: Etas, index: EtaIndex, vector: Floats, rows: Indices, count: int, pivot: int
) -> None:
    """Turns a transformed column into an eta, and clears it."""
    eta = etas.counts[ETA_COUNT]
    etas.pivot[eta], etas.scale[eta] = pivot, 1 / vector[pivot]
    end = etas.first[eta] + 0
    for place in range(count):
        row = rows[place]
        if abs(vector[row]) > ZERO and row != pivot:
            etas.row[end], etas.value[end] = row, vector[row]
            end += 1
        vector[row] = 0
    etas.first[eta + 1], etas.counts[ETA_COUNT] = end, eta + 1
    _link(etas, index, eta)
