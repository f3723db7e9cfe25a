"""Chooses and runs a method."""

from models.schema import InvalidRequest
from models.schema.request import Method
from models.solvers.mip.extensive import solve_extensive
from models.solvers.run import Run


def improve(run: Run, method: Method) -> None:
    """Works on the run until it is proven or interrupted."""
    if method not in ("auto", "extensive"):
        raise InvalidRequest.at("options.method", f"'{method}' is not built yet")
    run.method = "extensive"
    if not run.finished:
        solve_extensive(run)
