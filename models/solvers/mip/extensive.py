"""The method `extensive`. HiGHS can overrun its time limit, so it runs in a child process."""

from collections.abc import Callable

from models.solvers.child import ENDED, Child
from models.solvers.run import Run

POLL_SECONDS = 0.05


def solve_extensive(run: Run, until: Callable[[], bool] = lambda: False) -> None:
    start = run.best if run.has_plan else None
    with Child("models.solvers.mip.task:solve", run.plant, run.scenarios, run.gap, start) as child:
        # Stopping on HiGHS's word alone keeps the answer independent of timing.
        while not (run.interrupted or until()):
            for kind, value in child.receive(POLL_SECONDS):
                if kind == ENDED:
                    return
                if kind == "bound":
                    if value < float("inf") or not run.has_plan:
                        run.prove(value)
                elif not run.interrupted:
                    run.consider(value)
