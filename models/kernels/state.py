"""The arrays that the simplex method works on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Bytes, Floats, Indices, Ints
from models.kernels.jit import inlined, kernel
from models.plant.schedule import CLOSED
from models.second_stage.description import SecondStage

AT_LOWER, AT_UPPER, BASIC = 0, 1, 2
ETA_COUNT, FACTORED_COUNT, FACTORINGS, UPDATE_WORK = 0, 1, 2, 3  # places in `Etas.counts`
CANDIDATES, TOUCHED, FLIPPED = 0, 1, 3  # rows of `LinearProgram.listed` during a pivot
MAX_UPDATES = 50
PRIMAL_TOLERANCE, DUAL_TOLERANCE = 1e-9, 1e-10
BENDING_TOLERANCE = 1e-8  # of a column that lets a rule bend


class EtaIndex(NamedTuple):
    """For each row, the etas that concern it, as lists that are linked from the latest back."""

    latest: NDArray[np.int32]  # [rows, 2] the last eta that pivots on it, and its last entry
    same_pivot: NDArray[np.int32]  # [etas] the eta before
    same_row: NDArray[np.int32]  # [entries, 2] the entry before, and this one's eta
    due: Ints  # a bit for each eta that is yet to be applied, kept at zero


class LinearProgram(NamedTuple):
    """The second stage under one schedule, with scratch space. Each thread has its own."""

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
    eta_index: EtaIndex  # scratch
    urgency: Floats  # scratch: a tournament among the rows that are out of bounds
    work_left: Floats  # [1] in seconds on a usual core; `solve` gives up once it is negative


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


def new_program(stage: SecondStage) -> LinearProgram:
    """With every lot closed."""
    rows, columns = len(stage.row_unit), len(stage.cost)
    first_basis = np.arange(columns - rows, columns, dtype=np.uint32)
    first_basis[stage.rows["balance"]] = stage.columns["stock"][: len(stage.rows["balance"])]
    most_etas, most_entries = _eta_room(stage)
    links = (np.zeros(shape, np.int32) for shape in ((rows, 2), most_etas, (most_entries, 2)))
    return LinearProgram(
        **stage.matrix._asdict(),
        **{name: table[CLOSED].copy() for name, table in stage.by_state._asdict().items()},
        cost=stage.cost,
        first_basis=first_basis,
        column=np.zeros(rows),
        pivot_row=np.zeros(rows),
        alpha=np.zeros(columns),
        reduced=np.zeros(columns),
        listed=np.zeros((4, columns), dtype=np.uint32),
        tally=np.zeros((2, columns), dtype=np.int64),
        eta_index=EtaIndex._make([*links, np.zeros(most_etas // 64 + 1, np.int64)]),
        urgency=np.zeros(2 << rows.bit_length()),
        work_left=np.full(1, np.inf),
    )


def _eta_room(stage: SecondStage) -> tuple[int, int]:
    """The most etas, and entries in them. Most is never touched, and so takes no memory."""
    rows = len(stage.row_unit)
    return 2 * rows + MAX_UPDATES + 2, len(stage.matrix.row) + 2 * MAX_UPDATES * rows


def new_basis(stage: SecondStage, *pool_size: int) -> Basis:
    rows, entries = len(stage.row_unit), len(stage.matrix.row)
    most_etas, most_entries = _eta_room(stage)

    def zeros(length: int, kind: type = float) -> NDArray[Any]:
        return np.zeros((*pool_size, length), dtype=kind)

    return Basis(
        value=zeros(entries),
        demand=zeros(rows),
        status=zeros(len(stage.cost), np.int8),
        head=zeros(rows, np.uint32),
        x=zeros(rows),
        y=zeros(rows),
        objective=zeros(1),
        etas=Etas(
            first=zeros(most_etas + 1, np.uint32),
            pivot=zeros(most_etas, np.uint32),
            scale=zeros(most_etas),
            row=zeros(most_entries, np.uint32),
            value=zeros(most_entries),
            counts=zeros(4, np.int64),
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
