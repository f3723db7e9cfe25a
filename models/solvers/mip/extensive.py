"""Solves a MIP for a run. HiGHS can overrun its time limit, so it works in a child process."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.solvers.child import ENDED, Child
from models.solvers.run import BaseRun, Run

Form = Literal["plain", "tight", "batches"]
_POLL_SECONDS = 0.05
_START_SECONDS = 1  # that the solver process needs to load
_BINARIES_PER_SECOND = 3000  # beyond this, HiGHS does not finish the first linear program in time
_FEW_BINARIES = 1000  # up to which the MIP may well end
_USUAL_SHARE, _MOST_OF_ONE_CORE = 0.2, 0.85


def solve_extensive(run: Run, until: Callable[[], bool] = lambda: False) -> None:
    """The method `extensive`. Only HiGHS says when it is done, so timing cannot change the plan."""
    solve_mip(run, (run.plant, run.scenarios), "plain", until=until)


def mip_seconds(run: BaseRun, seconds: float, may_prove: bool, is_close: bool = False) -> float:
    """How much of one thread's time a MIP deserves beside a search; 0 if it could not start."""
    binaries = np.isfinite(run.plant.arrays.changeover_cost).sum() * run.plant.period_count
    if may_prove and (is_close or binaries <= _FEW_BINARIES):
        seconds *= 1 if run.threads > 1 else _MOST_OF_ONE_CORE
    else:
        seconds *= _USUAL_SHARE
    return seconds if seconds >= max(_START_SECONDS, binaries / _BINARIES_PER_SECOND) else 0.0


def solve_mip(
    run: BaseRun, problem: tuple[Plant, ScenarioSet], form: Form, until: Callable[[], bool]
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
                elif kind == "work":
                    run.timer.count(value)
                elif not run.interrupted:
                    run.consider(value)
                # Where it stops must not depend on how many messages were waiting.
                if run.timer.counts_work and (run.interrupted or until()):
                    return
