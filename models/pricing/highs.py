"""Solves the second stage with HiGHS."""

import highspy
import numpy as np

from models.arrays import Floats
from models.plant.scenarios import ScenarioSet
from models.schema import PlanningError
from models.second_stage.description import Limits, SecondStage


class HighsSolver:
    """Starts each scenario from the last one's basis."""

    def __init__(self, stage: SecondStage) -> None:
        self._stage, self._start = stage, stage.matrix.start.astype(np.int32)
        self._row = stage.matrix.row.astype(np.int32)
        self._continuous = np.zeros(len(stage.cost), dtype=np.int32)
        self._basis: highspy.HighsBasis | None = None
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)

    def solve(self, scenario: ScenarioSet, limits: Limits) -> tuple[Floats, Floats]:
        """The values [1, columns] and duals [1, rows] of a single scenario."""
        stage, highs, (lower, upper, rhs) = self._stage, self._highs, limits
        value = stage.entries.at_speed(scenario.minutes_per_unit)[0]
        demand = stage.scaled_demand(scenario.demand)[0]
        rhs = rhs + np.pad(demand, (0, len(rhs) - len(demand)))
        by_column, minimize = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        for basis in (self._basis, None):
            highs.passModel(
                len(lower), len(rhs), len(value), by_column, minimize, 0.0, stage.cost,
                lower, upper, rhs, rhs, self._start, self._row, value, self._continuous,
            )  # fmt: skip
            if basis is not None:
                highs.setBasis(basis)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self._basis, solution = highs.getBasis(), highs.getSolution()
                return np.clip([solution.col_value], lower, upper), np.array([solution.row_dual])
        raise PlanningError(
            "Lot sizes could not be computed, because the request's numbers differ by too many "
            "orders of magnitude. Use other units for the largest or smallest of them."
        )
