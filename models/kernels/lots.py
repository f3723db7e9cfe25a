"""Fills schedules and scenarios into the recourse program, and reads lots out of it."""

from models.arrays import Bytes, Flags, Floats
from models.kernels.jit import entry, kernel
from models.kernels.simplex import solve
from models.kernels.state import AT_LOWER, BASIC, Basis, LinearProgram, basis_at
from models.plant.plant import PlantArrays
from models.plant.schedule import CLOSED, STARTED
from models.pricing.recourse import ABSENT, Lots, Recourse

_BENDING_TOLERANCE = 1e-8


@kernel
def load_scenario(recourse: Recourse, basis: Basis, demand: Floats, minutes: Floats) -> None:
    """`demand` is [N x T] and `minutes` is [R x T], both flat."""
    for k in range(len(recourse.value)):
        speed = recourse.speed[k]
        basis.value[k] = recourse.value[k] * (1.0 if speed == ABSENT else minutes[speed])
    for row in range(len(demand)):
        basis.demand[row] = demand[row] / recourse.row_unit[row]


@kernel
def load_schedule(
    plant: PlantArrays,
    recourse: Recourse,
    lp: LinearProgram,
    state: Bytes,
    minutes: Floats,
    share: Floats,
) -> None:
    """`share` [M, T] is the part of the minimum lots that is owed."""
    periods = state.shape[1]
    for route in range(len(state)):
        unit = recourse.row_unit[plant.product[route] * periods]
        overtime, min_lot_row = recourse.overtime_column[route], recourse.min_lot_row[route]
        for t in range(periods):
            column, is_open = route * periods + t, state[route, t] != CLOSED
            owed = (state[route, t] == STARTED) * share[plant.machine[route], t]
            least = owed * plant.min_lot[route] / unit
            lp.upper[column] = recourse.upper[column] * is_open
            if overtime != ABSENT:
                lp.upper[overtime + t] = lp.upper[column]
            if min_lot_row != ABSENT:
                lp.rhs[min_lot_row + t] = -least
            else:
                lp.lower[column] = least
    for machine in range(len(minutes)):
        for t in range(periods):
            row = (len(plant.opening_stock) + machine) * periods + t
            lp.rhs[row] = recourse.rhs[row] - minutes[machine, t] / recourse.row_unit[row]


@kernel
def column_values(lp: LinearProgram, basis: Basis, values: Floats) -> None:
    for column in range(len(values)):
        at_lower = basis.status[column] == AT_LOWER
        values[column] = lp.lower[column] if at_lower else lp.upper[column]
    for r in range(len(basis.head)):
        column = basis.head[r]
        values[column] = min(max(basis.x[r], lp.lower[column]), lp.upper[column])


@kernel
def bends_a_rule(lp: LinearProgram, basis: Basis, first_penalty_column: int) -> bool:
    first_slack = len(lp.cost) - len(basis.head)
    if first_penalty_column == first_slack:
        return False
    for column in range(first_penalty_column, first_slack):
        if basis.status[column] not in (AT_LOWER, BASIC) and lp.upper[column] > 0:
            return True
    for r in range(len(basis.head)):
        if first_penalty_column <= basis.head[r] < first_slack and basis.x[r] > _BENDING_TOLERANCE:
            return True
    return False


@entry
def ready() -> None:
    """Does nothing, in compiled code."""


@entry
def fill_lots(
    plant: PlantArrays,
    recourse: Recourse,
    lp: LinearProgram,
    pool: Basis,
    demand: Floats,
    minutes: Floats,
    state: Bytes,
    changeover_minutes: Floats,
    min_lot_share: Floats,
    lots: Lots,
    capacity_duals: Floats,
    solved: Flags,
) -> None:
    """The best lots of some scenarios, each solved from the basis of the one before."""
    basis, values, periods = basis_at(pool, len(pool.x) - 1), lp.reduced, state.shape[1]
    for s in range(len(demand)):
        load_schedule(plant, recourse, lp, state, changeover_minutes, min_lot_share[s])
        load_scenario(recourse, basis, demand[s], minutes[s])
        # The second solve confirms the first from a new factorisation.
        solved[s] = solve(lp, basis) and solve(lp, basis)
        column_values(lp, basis, values)
        for cell in range(capacity_duals.shape[1]):
            capacity_duals[s, cell] = basis.y[demand.shape[1] + cell]
        for route in range(len(state)):
            unit = recourse.row_unit[plant.product[route] * periods]
            overtime, share = (
                recourse.overtime_column[route],
                plant.regular_share[plant.machine[route]],
            )
            for t in range(periods):
                mixed = 0.0 if overtime == ABSENT else values[overtime + t]
                lots.regular[s, route, t] = unit * (values[route * periods + t] + share * mixed)
                lots.overtime[s, route, t] = unit * (1 - share) * mixed
