"""Solves a plant's independent parts one after another, and keeps the sum of their results."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.plant.schedule import Sequences
from models.plant.split import join, split
from models.pricing.pricer import Pricer
from models.schema import PlanningError, PlanWarning, RuleConflict
from models.schema.request import Options, PreviousPlan
from models.solvers.methods import improve
from models.solvers.run import Run, Terms
from models.solvers.start import first_schedules
from models.solvers.tidying.components_first import components_first
from models.solvers.tidying.tidy import Judged, tidy
from models.solvers.timer import Timer, WorkTimer


class Chosen(NamedTuple):
    """A schedule, what is proven about it, and how it came about."""

    sequences: Sequences
    bound: float
    unavoidable_cost: float
    method: str
    stop_reason: str  # unless the bound proves the schedule
    warnings: list[PlanWarning]
    orders: Floats | None = None  # [R, T] if the schedule was chosen for them
    orders_bound: float = -math.inf  # on the cost of any orders


class Scheduler:
    """Starts with a first schedule for every part, so that it has an answer at any time."""

    def __init__(
        self,
        pricer: Pricer,
        options: Options,
        should_stop: Callable[[], bool],
        previous: PreviousPlan | None = None,
    ) -> None:
        timer = Timer() if options.work_limit is None else WorkTimer()
        self._options = options
        self._terms = Terms(options.relative_gap, should_stop, timer, options.solver_seed)
        plant = pricer.plant
        self._parts = split(plant, pricer.scenarios)
        self._runs = []
        for part in self._parts:
            budget = pricer.budget * part.plant.route_count / plant.route_count
            own = pricer if part.plant is plant else Pricer(*part[:2], pricer.threads, budget)
            sensible, *earlier, plainest = first_schedules(part.plant, part.scenarios, previous)
            run = Run(own, sensible, self._terms)
            for sequences in earlier:
                run.consider(sequences)
            if not run.has_plan:
                run.consider(plainest)
            self._runs.append(run)

    def improve(self, deadline: float) -> None:
        """Until this time, or for the options' `work_limit` if they have one.

        Raises a PlanningError if it ends without a valid schedule.
        """
        self._improve(self._options.work_limit or deadline)

    def _improve(self, deadline: float) -> None:
        # Small parts go first, and leave the time that they do not need to the large ones.
        waiting = sorted(self._runs, key=_size)
        while waiting:
            share = _size(waiting[0]) / sum(map(_size, waiting))
            run, now = waiting.pop(0), self._terms.timer.now()
            run.deadline = now + share * (deadline - now)
            improve(run, self._options.method)
            if not run.has_plan:
                raise _no_plan(run)

    def break_ties(self, should_stop: Callable[[], bool]) -> None:
        """At equal cost, fewer changeover minutes win, and then components that are in time."""
        for run in self._runs:
            judge = partial(_judged, run.pricer)
            tidied = tidy(run.plant, run.best, judge, should_stop, run.scenarios.size)
            if run.plant.has_components and not should_stop():
                lots = run.scenarios.expected(np.add(*run.pricer.price(tidied).lots))
                tidied = components_first(
                    run.plant, run.scenarios.mean(), tidied, lots, should_stop
                )
            if tidied != run.best:
                run.best, run.cost = tidied, judge(tidied).cost

    @property
    def cost(self) -> float:
        return sum(run.cost for run in self._runs)

    @property
    def objective(self) -> float:
        """The cost for which the schedule is being chosen."""
        return self.cost

    @property
    def bound(self) -> float:
        return sum(min(run.bound, run.cost) for run in self._runs)

    @property
    def compiling(self) -> bool:
        return any(run.compiling for run in self._runs)

    @property
    def _ran_out(self) -> bool:
        """A search ends early only if its next step would not fit."""
        unproven = (run for run in self._runs if not run.proven)
        return any(run.seconds_left <= 0 or run.method == "search" for run in unproven)

    def _joined(self) -> Sequences:
        return join(self._parts, [run.best for run in self._runs])

    def chosen(self, running: bool = False) -> Chosen:
        runs = self._runs
        limit = "time_limit" if self._options.work_limit is None else "work_limit"
        ended = limit if self._ran_out else "solver_stopped"
        return Chosen(
            sequences=self._joined(),
            bound=self.bound,
            unavoidable_cost=sum(run.floor for run in runs),
            method=", ".join(sorted({run.method for run in runs if run.method})) or "start",
            stop_reason="running" if running else "canceled" if runs[0].should_stop() else ended,
            warnings=list({w.code: w for run in runs for w in run.warnings}.values()),
        )


def _judged(pricer: Pricer, sequences: Sequences) -> Judged:
    priced = pricer.price(sequences)
    used = np.asarray((np.add(*priced.lots) > 1e-9).any(axis=0))
    return Judged(math.inf if priced.breaches else priced.cost, used)


def _size(run: Run) -> int:
    return run.plant.route_count


def _no_plan(run: Run) -> PlanningError:
    assert run.breach is not None
    verdict = "keeps every rule" if run.proven else "that keeps every rule was found in time"
    return RuleConflict(f"No schedule {verdict}. {run.breach.message}.")
