"""The baseline: the paper's model as one MIP, through Pyomo's own interface to HiGHS."""

import time
from collections.abc import Callable
from typing import Any

from models.plant.build import build_plant
from models.plant.scenarios import build_scenarios
from models.schema import parse_request
from models.solvers.child import ENDED, Child


def solve(send: Callable[[str, object], None], case: dict[str, Any], seconds: float) -> None:
    """Lots are in whole multiples if the case asks for that."""
    import pyomo.environ as pyo  # also registers the solvers
    from pyomo.contrib.solver.solvers.highs import Highs

    from models.solvers.mip.model import PyomoModel

    began, request = time.monotonic(), parse_request(case)
    plant = build_plant(request)
    model, solver = PyomoModel(plant, build_scenarios(request, plant)).pyomo, Highs()
    if request.plans_batches:
        steps = plant.arrays.lot_step[plant.arrays.product].tolist()
        model.count = pyo.Var(model.regular.index_set(), domain=pyo.NonNegativeIntegers)
        model.whole = pyo.ConstraintList()
        for lot in (lot for lot in model.count if steps[lot[0]]):
            made = model.regular[lot] + model.overtime[lot]
            model.whole.add(made == steps[lot[0]] * model.count[lot])
    solver.set_instance(model)
    found = solver.solve(
        model,
        rel_gap=request.options.relative_gap,
        time_limit=max(seconds - (time.monotonic() - began), 1e-3),
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    send("result", (found.incumbent_objective, found.objective_bound))


def plain_mip(case: dict[str, Any], seconds: float) -> tuple[float | None, float | None, float]:
    """Cost, bound and time taken. It gets no start and no help, and is killed if it overruns."""
    began = time.monotonic()
    with Child("benchmarks.plain_mip:solve", case, seconds) as child:
        while time.monotonic() - began < 1.1 * seconds + 5:
            for kind, value in child.receive(0.1):
                cost, bound = (None, None) if kind == ENDED else value
                return cost, bound, time.monotonic() - began
    return None, None, time.monotonic() - began
