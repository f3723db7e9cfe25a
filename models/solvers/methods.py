"""Chooses and runs a method."""

from models.kernels import cache
from models.schema import InvalidRequest, PlanWarning
from models.schema.request import Method
from models.solvers.child import Child
from models.solvers.decomposition.size import estimated_arcs
from models.solvers.mip.extensive import solve_extensive
from models.solvers.run import Run

_MOST_ARCS = 300_000


def improve(run: Run, method: Method) -> None:
    """Works on the run until it is proven or interrupted."""
    if method == "search":
        raise InvalidRequest.at("options.method", "'search' is not built yet")
    if method != "extensive" and not cache.is_usable():
        _solve_while_compiling(run)
    if run.finished:
        return
    if method == "extensive" or not cache.is_usable() or estimated_arcs(run.plant) > _MOST_ARCS:
        run.method = "extensive"
        solve_extensive(run)
        return
    from models.solvers.decomposition.method import decomposition_steps

    run.method = "decomposition"
    for _ in decomposition_steps(run):
        if run.interrupted:
            break


def _solve_while_compiling(run: Run) -> None:
    """The time limit holds even on a new installation, and what was compiled by then is kept."""
    if run.finished:
        return
    run.method = "extensive"
    with Child("models.solvers.compilation:compile_kernels"):
        solve_extensive(run, until=cache.is_compiled)
    if not run.proven and not cache.is_compiled():
        message = "The fast methods were not compiled yet. Run `lotwise prepare` once."
        run.warnings.append(PlanWarning(code="not_compiled", message=message))
