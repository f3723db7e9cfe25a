"""Solves the second stage with HiGHS."""

import highspy
import numpy as np

from models.arrays import Floats
from models.schema import PlanningError
from models.second_stage.description import Limits, SecondStage

_MOST_NODES = 200


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    for kind in ("primal", "dual", "mip"):
        highs.setOptionValue(f"{kind}_feasibility_tolerance", 1e-9)
    return highs


def load(highs: highspy.Highs, stage: SecondStage, scenario: int, limits: Limits) -> None:
    lower, upper, rhs = limits
    value, demand = stage.entries.under(stage.figures[scenario]), stage.demand[scenario]
    rhs = rhs + np.pad(demand, (0, len(rhs) - len(demand)))
    whole = np.isin(np.arange(len(lower)), stage.whole_columns).astype(np.int32)
    by_column, minimize = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(
        len(lower), len(rhs), len(value), by_column, minimize, stage.fixed_cost / stage.cost_unit,
        stage.cost, lower, upper, rhs, rhs, stage.matrix.start.astype(np.int32),
        stage.matrix.row.astype(np.int32), value, whole,
    )  # fmt: skip


def proven_values(stage: SecondStage, limits: Limits) -> Floats | None:
    """The columns of an integer program for one scenario, or None if the proof takes long."""
    highs = new_highs()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.setOptionValue("mip_abs_gap", 1e-10)
    highs.setOptionValue("mip_max_nodes", _MOST_NODES)
    load(highs, stage, 0, limits)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.asarray(np.clip(highs.getSolution().col_value, limits.lower, limits.upper))


class HighsSolver:
    """Starts each scenario from the last one's basis, and works for at most `seconds` in all."""

    def __init__(self, stage: SecondStage, seconds: float) -> None:
        self._stage, self._highs = stage, new_highs()
        self._highs.setOptionValue("time_limit", float(seconds))
        self._basis: highspy.HighsBasis | None = None

    def solve(self, scenario: int, limits: Limits) -> tuple[Floats, Floats] | None:
        """The values [1, columns] and duals [1, rows] of a single scenario, if there is time."""
        highs, (lower, upper, _) = self._highs, limits
        for basis in (self._basis, None):
            load(highs, self._stage, scenario, limits)
            if basis is not None:
                highs.setBasis(basis)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self._basis, solution = highs.getBasis(), highs.getSolution()
                return np.clip([solution.col_value], lower, upper), np.array([solution.row_dual])
            if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
                return None
        raise PlanningError(
            "Lot sizes could not be computed, because the request's numbers differ by too many "
            "orders of magnitude. Use other units for the largest or smallest of them."
        )
