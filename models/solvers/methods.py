"""Chooses and runs a method."""

import math
from collections.abc import Callable, Iterator

from models.kernels import cache
from models.pricing.lots import UNLIMITED
from models.schema import PlanWarning
from models.schema.request import Method
from models.solvers.child import Child
from models.solvers.decomposition.size import estimated_arcs, schedule_bits
from models.solvers.mip.extensive import solve_extensive
from models.solvers.run import BaseRun, Run

_MOST_ARCS = 300_000
_MOST_ARCS_TO_CHOOSE = 40_000
_MOST_ARCS_TO_CHOOSE_IF_CERTAIN = 5_000  # with one scenario, a MIP proves more
_MOST_SCHEDULE_BITS = 72
_EFFORT_A_SECOND = 2_000


def improve(run: Run, method: Method) -> None:
    """Works on the run until it is proven or interrupted."""
    if run.finished or not (method == "extensive" or _is_ready(run, cache.DECOMPOSITION)):
        return
    if method == "extensive":
        run.method = method
        solve_extensive(run)
    elif method == "decomposition" and _suits_decomposition(run, _MOST_ARCS):
        _decompose(run, _decomposition_steps(run))
    elif method == "auto" and _may_decompose(run):
        _decompose_or_search(run)
    else:
        if method == "decomposition":
            message = (
                "The plant has too many possible sequences to decompose, so `search` was used."
            )
            if run.pricer.has_hard_programs:
                message = "The lots take too long to decompose the plant, so `search` was used."
            run.warnings.append(PlanWarning(code="method_changed", message=message))
        _search(run, run.deadline)


def _suits_decomposition(run: Run, most_arcs: int) -> bool:
    """Each of its steps solves every scenario, and cannot be interrupted."""
    return not run.pricer.has_hard_programs and estimated_arcs(run.plant) <= most_arcs


def _may_decompose(run: Run) -> bool:
    most = _MOST_ARCS_TO_CHOOSE_IF_CERTAIN if run.scenarios.size == 1 else _MOST_ARCS_TO_CHOOSE
    return _suits_decomposition(run, most) and schedule_bits(run.plant) <= _MOST_SCHEDULE_BITS


# The fast methods are imported where they are used, because loading numba takes a while.


def _decomposition_steps(run: Run) -> Iterator[int]:
    from models.solvers.decomposition.method import decomposition_steps

    run.pricer.budget = UNLIMITED  # its proof takes a priced schedule's cost for the least
    return decomposition_steps(run)


def _decompose(
    run: Run, steps: Iterator[int], end: float = math.inf, effort: float = math.inf
) -> None:
    if run.finished:
        return
    run.method = "decomposition"
    for spent in steps:
        effort -= spent
        run.timer.count(spent / _EFFORT_A_SECOND)
        if run.interrupted or effort <= 0 or run.timer.now() >= end:
            return


def _search(run: Run, end: float) -> None:
    if _is_ready(run, cache.SEARCH):
        from models.solvers.search.method import solve_search

        run.method = "search"
        solve_search(run, end)


def _decompose_or_search(run: Run) -> None:
    """Decomposition is either quick or out of reach, and only trying it tells which."""
    steps, began, seconds = _decomposition_steps(run), run.timer.now(), run.seconds_left
    _decompose(run, steps, began + 0.6 * seconds, _EFFORT_A_SECOND)
    if run.scenarios.size == 1:
        _search(run, run.deadline)
    elif not run.finished:
        if cache.is_usable(cache.SEARCH):
            from models.solvers.search.method import quick_search

            quick_search(run)
        _decompose(run, steps, began + 0.6 * seconds)
        _search(run, began + 0.9 * seconds)
        _decompose(run, steps)
        if not run.proven:
            run.method = "search"


def _is_ready(run: Run, part: str) -> bool:
    """Whether the run needs more work, and has the kernels for it."""
    if not run.finished and not cache.is_usable(part):
        run.method = "extensive"
        compile_beside(run, lambda: solve_extensive(run, until=lambda: cache.is_compiled(part)))
        if not run.proven and not cache.is_compiled(part):
            message = "The fast methods were not compiled yet. Run `lotwise prepare` once."
            run.warnings.append(PlanWarning(code="not_compiled", message=message))
    return not run.finished and cache.is_usable(part)


def compile_beside(run: BaseRun, work: Callable[[], None]) -> None:
    """On a new installation, the MIP works while the kernels compile, so the time limit holds.

    Each entry that was compiled by its end is kept.
    """
    run.compiling = True
    with Child("models.solvers.compilation:compile_kernels"):
        work()
    run.compiling = False
