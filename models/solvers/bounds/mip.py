"""HiGHS's bound, where the model is small enough for it to beat the priced one."""

from collections.abc import Callable

from models.plant.fast_paths import MEAN_DEMAND_BOUND, PRICED_BOUND
from models.solvers.bounds.mean import relaxation
from models.solvers.mip.extensive import solve_extensive, solve_mip
from models.solvers.run import Run

_FEW_LOTS = 2000  # over all scenarios


def takes_all_scenarios(run: Run) -> bool:
    """Whether the MIP is the problem itself, and so can prove a plan."""
    return run.scenarios.size == 1 or run.scenarios.minutes_per_unit.size <= _FEW_LOTS


def prove_by_mip(run: Run, until: Callable[[], bool]) -> None:
    """Its schedules count too."""
    plant, scenarios, relaxed = run.plant, run.scenarios, run.pricer.relaxed
    is_mean_enough = scenarios.size == 1 or not takes_all_scenarios(run)
    if is_mean_enough and MEAN_DEMAND_BOUND.suits(plant) and scenarios.has_certain_supply:
        solve_mip(run, relaxation(plant, scenarios), "tight", until)
    elif takes_all_scenarios(run) or not (relaxed and PRICED_BOUND.suits(relaxed.plant)):
        solve_extensive(run, until)
