"""Solves the second stage with HiGHS, one scenario after another."""

from collections.abc import Iterable

import highspy
import numpy as np

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, STARTED, Setups
from models.pricing.recourse import ABSENT, Lots, Recourse
from models.schema import PlanningError


def fill_lots(
    plant: Plant,
    recourse: Recourse,
    scenarios: ScenarioSet,
    setups: Setups,
    min_lot_share: Floats,
    chosen: Iterable[int],
    lots: Lots,
    capacity_duals: Floats,
) -> None:
    """Fills `lots` and the scaled duals [S, M x T] for the chosen scenarios."""
    arrays, periods = plant.arrays, np.arange(plant.period_count)
    regular = np.arange(setups.state.size).reshape(setups.state.shape)
    has_overtime = recourse.overtime_column != ABSENT
    overtime = recourse.overtime_column[has_overtime, None] + periods
    has_row = recourse.min_lot_row != ABSENT
    min_lot_rows = recourse.min_lot_row[has_row, None] + periods
    unit = recourse.row_unit[arrays.product * plant.period_count, None]
    share = arrays.regular_share[arrays.machine[has_overtime], None]
    owed = arrays.min_lot[:, None] * (setups.state == STARTED) / unit

    lower, upper = np.zeros_like(recourse.upper), recourse.upper.copy()
    upper[regular] *= setups.state != CLOSED
    upper[overtime] *= setups.state[has_overtime] != CLOSED
    solver = _WarmSolver(recourse, upper)
    for scenario in chosen:
        change = np.concatenate([scenarios.demand[scenario].ravel(), -setups.minutes.ravel()])
        rhs = recourse.rhs.copy()
        rhs[: len(change)] += change / recourse.row_unit[: len(change)]
        least = owed * min_lot_share[scenario, arrays.machine]
        rhs[min_lot_rows] = -least[has_row]
        lower[regular[~has_row]] = least[~has_row]
        values, duals = solver.solve(scenarios.minutes_per_unit[scenario], rhs, lower)
        capacity_duals[scenario] = duals[len(change) - setups.minutes.size : len(change)]
        mixed = values[overtime] * unit[has_overtime]
        lots.regular[scenario] = values[regular] * unit
        lots.regular[scenario, has_overtime] += share * mixed
        lots.overtime[scenario] = 0
        lots.overtime[scenario, has_overtime] = (1 - share) * mixed


class _WarmSolver:
    """Starts each scenario from the last one's basis."""

    def __init__(self, recourse: Recourse, upper: Floats) -> None:
        self._recourse, self._upper = recourse, upper
        self._start, self._row = recourse.start.astype(np.int32), recourse.row.astype(np.int32)
        self._continuous = np.zeros(len(upper), dtype=np.int32)
        self._basis: highspy.HighsBasis | None = None
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)

    def solve(self, minutes_per_unit: Floats, rhs: Floats, lower: Floats) -> tuple[Floats, Floats]:
        lp, highs = self._recourse, self._highs
        value = lp.value * np.where(lp.speed == ABSENT, 1, minutes_per_unit.ravel()[lp.speed])
        sizes = len(lp.cost), len(rhs), len(value)
        by_column, minimize = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        for basis in (self._basis, None):
            highs.passModel(
                *sizes, by_column, minimize, 0.0, lp.cost, lower, self._upper, rhs, rhs,
                self._start, self._row, value, self._continuous,
            )  # fmt: skip
            if basis is not None:
                highs.setBasis(basis)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self._basis = highs.getBasis()
                solution = highs.getSolution()
                return np.clip(solution.col_value, lower, self._upper), np.array(solution.row_dual)
        raise PlanningError(
            "Lot sizes could not be computed, because the request's numbers differ by too many "
            "orders of magnitude. Use other units for the largest or smallest of them."
        )
