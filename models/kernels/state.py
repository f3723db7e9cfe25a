"""The arrays that the simplex method works on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Bytes, Floats, Ints
from models.kernels.jit import inlined, kernel
from models.pricing.recourse import Recourse

Indices = NDArray[np.uint32]  # unsigned, so that indexing skips the test for a negative index

AT_LOWER, AT_UPPER, BASIC = 0, 1, 2
ETA_COUNT, FACTORED_COUNT, FACTORINGS = 0, 1, 2  # places in `Etas.counts`
MAX_UPDATES = 50


class LinearProgram(NamedTuple):
    """The recourse program under one schedule, with scratch space. Each thread has its own."""

    start: Indices
    row: Indices
    row_start: Indices
    row_entry: Indices
    row_column: Indices
    cost: Floats
    lower: Floats
    upper: Floats
    rhs: Floats  # without demand
    first_basis: Indices  # [rows] stock for each balance, the slack for each other row
    column: Floats  # [rows] scratch, kept at zero
    pivot_row: Floats  # [rows] scratch, kept at zero
    alpha: Floats  # [columns] scratch, kept at zero
    reduced: Floats  # [columns] scratch
    listed: Indices  # [4, columns] scratch
    tally: Ints  # [2, columns] scratch


class Etas(NamedTuple):
    """The inverse of a basis as a product of one-column transformations."""

    first: Indices  # [etas + 1]
    pivot: Indices  # [etas]
    scale: Floats  # [etas], 1 / pivot element
    row: Indices  # [entries]
    value: Floats  # [entries]
    counts: Ints


class Basis(NamedTuple):
    """One scenario's program and solution. A pool of them has one more leading dimension."""

    value: Floats  # [entries] of the matrix
    demand: Floats  # [rows]
    status: Bytes  # [columns]
    head: Indices  # [rows] the column that is basic there
    x: Floats  # [rows] its value
    y: Floats  # [rows] prices
    objective: Floats  # [1]
    etas: Etas


def new_program(recourse: Recourse) -> LinearProgram:
    rows, columns = len(recourse.rhs), len(recourse.cost)
    first_basis = np.arange(columns - rows, columns)
    stock = np.arange(recourse.stock_column[0], recourse.backlog_column[0])
    first_basis[: len(stock)] = stock
    return LinearProgram(
        start=recourse.start.astype(np.uint32),
        row=recourse.row.astype(np.uint32),
        row_start=recourse.row_start.astype(np.uint32),
        row_entry=recourse.row_entry.astype(np.uint32),
        row_column=recourse.row_column.astype(np.uint32),
        cost=recourse.cost,
        lower=np.zeros(columns),
        upper=recourse.upper.copy(),
        rhs=recourse.rhs.copy(),
        first_basis=first_basis.astype(np.uint32),
        column=np.zeros(rows),
        pivot_row=np.zeros(rows),
        alpha=np.zeros(columns),
        reduced=np.zeros(columns),
        listed=np.zeros((4, columns), dtype=np.uint32),
        tally=np.zeros((2, columns), dtype=np.int64),
    )


def new_pool(recourse: Recourse, size: int) -> Basis:
    """Most of the room for etas is never touched, and so takes no memory."""
    rows, entries = len(recourse.rhs), len(recourse.row)
    most_etas, most_entries = rows + MAX_UPDATES + 2, entries + 2 * MAX_UPDATES * rows
    return Basis(
        value=np.zeros((size, entries)),
        demand=np.zeros((size, rows)),
        status=np.zeros((size, len(recourse.cost)), dtype=np.int8),
        head=np.zeros((size, rows), dtype=np.uint32),
        x=np.zeros((size, rows)),
        y=np.zeros((size, rows)),
        objective=np.zeros((size, 1)),
        etas=Etas(
            first=np.zeros((size, most_etas + 1), dtype=np.uint32),
            pivot=np.zeros((size, most_etas), dtype=np.uint32),
            scale=np.zeros((size, most_etas)),
            row=np.zeros((size, most_entries), dtype=np.uint32),
            value=np.zeros((size, most_entries)),
            counts=np.zeros((size, 3), dtype=np.int64),
        ),
    )


@inlined
def basis_at(pool: Basis, k: int) -> Basis:
    etas = pool.etas
    return Basis(
        pool.value[k],
        pool.demand[k],
        pool.status[k],
        pool.head[k],
        pool.x[k],
        pool.y[k],
        pool.objective[k],
        Etas(
            etas.first[k], etas.pivot[k], etas.scale[k], etas.row[k], etas.value[k], etas.counts[k]
        ),
    )


@kernel
def copy(source: NDArray[np.generic], target: NDArray[np.generic]) -> None:
    """Slice assignment would allocate."""
    for k in range(len(source)):
        target[k] = source[k]
