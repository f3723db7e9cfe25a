"""Solves a MIP for a run. HiGHS can overrun its time limit, so it works in a child process."""

from collections.abc import Callable
from typing import Literal, Protocol

from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences
from models.solvers.child import ENDED, Child
from models.solvers.run import Run

Form = Literal["plain", "tight", "batches"]
_POLL_SECONDS = 0.05


class Listener(Protocol):
    """What the MIP reports to."""

    gap: float
    best: Sequences

    @property
    def has_plan(self) -> bool: ...
    @property
    def interrupted(self) -> bool: ...
    def consider(self, sequences: Sequences) -> None: ...
    def prove(self, bound: float) -> None: ...


def solve_extensive(run: Run, until: Callable[[], bool] = lambda: False) -> None:
    """The method `extensive`. Only HiGHS says when it is done, so timing cannot change the plan."""
    solve_mip(run, (run.plant, run.scenarios), "plain", until=until)


def solve_mip(
    run: Listener, problem: tuple[Plant, ScenarioSet], form: Form, until: Callable[[], bool]
) -> None:
    """`problem` is the run's own, or a relaxation with the same schedules."""
    start = run.best if run.has_plan else None
    with Child("models.solvers.mip.highs:solve", problem, run.gap, start, form) as child:
        while not (run.interrupted or until()):
            for kind, value in child.receive(_POLL_SECONDS):
                if kind == ENDED:
                    return
                if kind == "bound":
                    if value < float("inf") or not run.has_plan:
                        run.prove(value)
                elif not run.interrupted:
                    run.consider(value)
