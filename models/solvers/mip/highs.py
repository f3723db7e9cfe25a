"""Hands a Pyomo model to HiGHS, and translates between its columns and schedules."""

from itertools import pairwise
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences
from models.solvers.child import Send
from models.solvers.mip.batches import BatchModel
from models.solvers.mip.model import PyomoModel
from models.solvers.mip.tight import TightModel

_NODES_FOR_THE_START = 50
_SECONDS_TO_LOAD, _SECONDS_AN_ENTRY = 1, 2e-5
_SECONDS_AN_ENTRY_A_PAUSE, _PAUSES_A_REPORT = 6e-7, 8  # HiGHS does not tell its iterations
_HEURISTICS = ("rins", "rens", "root_reduced_cost", "feasibility_jump")
_MODELS = {"plain": PyomoModel, "tight": TightModel, "batches": BatchModel}


def solve(
    send: Send, problem: tuple[Plant, ScenarioSet], gap: float, start: Sequences | None, form: str
) -> None:
    """What the MIP's own process does."""
    mip = HighsMip(_MODELS[form](*problem), gap)
    if start is not None:
        mip.start_from(start)
        if form == "tight":
            mip.leave_plans_to_the_search()
    mip.solve(send)


class HighsMip:
    """Talks to HiGHS directly, since Pyomo's interface does not report plans as they are found."""

    def __init__(self, model: PyomoModel, gap: float) -> None:
        self._model = model
        form = LinearStandardFormCompiler().write(
            model.pyomo, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
        self._column = {id(variable): number for number, variable in enumerate(form.columns)}
        cost = form.c.toarray().ravel()
        # HiGHS's tolerances are absolute, so costs are brought near 1.
        paid = np.abs(cost[cost != 0])
        self._cost_unit = float(2 ** np.round(np.log2(paid).mean())) if len(paid) else 1.0
        sense, rhs = (
            np.array([row.bound_type for row in form.rows]),
            np.array(form.rhs, dtype=float),
        )
        bounds = np.array([variable.bounds for variable in form.columns], dtype=float)
        matrix = form.A.tocsc()

        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        options = {"output_flag": False, "mip_rel_gap": gap, "mip_abs_gap": 1e-9, "threads": 1}
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        self.highs.passModel(
            len(cost),
            len(rhs),
            matrix.nnz,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            float(form.c_offset[0]) / self._cost_unit,
            cost / self._cost_unit,
            np.nan_to_num(bounds[:, 0], nan=-np.inf),
            np.nan_to_num(bounds[:, 1], nan=np.inf),
            np.where(sense <= 0, rhs, -np.inf),
            np.where(sense >= 0, rhs, np.inf),
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data.astype(float),
            np.array([variable.is_integer() for variable in form.columns], dtype=np.int32),
        )

    def leave_plans_to_the_search(self) -> None:
        """HiGHS's heuristics would take half of the time to a proof."""
        self.highs.setOptionValue("mip_heuristic_effort", 0.0)
        for name in _HEURISTICS:
            self.highs.setOptionValue(f"mip_heuristic_run_{name}", False)

    def start_from(self, sequences: Sequences) -> None:
        pyomo = self._model.pyomo
        chosen: set[int] = set()
        for by_period in sequences:
            for t, sequence in enumerate(by_period):
                chosen.update(id(self._model.is_first(first, t)) for first in sequence[:1])
                chosen.update(id(pyomo.setup[last, t]) for last in sequence[-1:])
                chosen.update(id(pyomo.changeover[i, j, t]) for i, j in pairwise(sequence))
        variables = (*pyomo.setup.values(), *pyomo.start.values(), *pyomo.changeover.values())
        binaries = [key for key in map(id, variables) if key in self._column]
        columns = np.array([self._column[key] for key in binaries], dtype=np.int32)
        values = np.array([key in chosen for key in binaries], dtype=float)
        # HiGHS could complete the start itself, but would report that search's bounds as its own.
        highs = self.highs
        highs.changeColsBounds(len(columns), columns, values, values)
        highs.setOptionValue("mip_max_nodes", _NODES_FOR_THE_START)
        highs.run()
        is_found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        whole = np.array(highs.getSolution().col_value)
        highs.changeColsBounds(len(columns), columns, 0 * values, 0 * values + 1)
        highs.setOptionValue("mip_max_nodes", highspy.kHighsIInf)
        highs.clearSolver()
        if is_found:
            highs.setSolution(len(whole), np.arange(len(whole), dtype=np.int32), whole)

    def solve(self, send: Send) -> None:
        """Reports its work, and each better schedule and bound: infinite if none is valid."""
        highs, proven, pauses, entries = self.highs, -np.inf, 0, self.highs.getNumNz()
        send("work", _SECONDS_TO_LOAD + _SECONDS_AN_ENTRY * entries)

        def report_bound(bound: float) -> None:
            nonlocal proven
            if proven < bound < np.inf:
                proven = bound
                send("bound", bound * self._cost_unit)

        def report_schedule(event: Any) -> None:
            send("schedule", self._sequences(np.asarray(event.data_out.mip_solution)))

        def report_progress(event: Any) -> None:
            nonlocal pauses
            report_bound(event.data_out.mip_dual_bound)
            if (pauses := pauses + 1) % _PAUSES_A_REPORT == 0:
                send("work", _PAUSES_A_REPORT * _SECONDS_AN_ENTRY_A_PAUSE * entries)

        highs.cbMipImprovingSolution.subscribe(report_schedule)
        highs.cbMipInterrupt.subscribe(report_progress)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            send("bound", np.inf)
        elif highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            send("schedule", self._sequences(np.array(highs.getSolution().col_value)))
            report_bound(highs.getInfo().mip_dual_bound)

    def _sequences(self, values: Floats) -> Sequences:
        model = self._model

        def chosen(variable: Any) -> bool:
            return bool(values[self._column[id(variable)]] > 0.5)

        def sequence(machine: int, t: int) -> tuple[int, ...]:
            routes = [r for r in model.plant.routes(machine) if chosen(model.is_first(r, t))]
            for route in routes:  # grows as the changeovers are followed
                onward = (j for j in model.targets[route] if j not in routes)
                routes += [j for j in onward if chosen(model.pyomo.changeover[route, j, t])]
            return tuple(routes)

        return tuple(tuple(sequence(m, t) for t in model.periods) for m in model.machines)
