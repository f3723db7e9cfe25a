"""The paper's methods give a start and a bound. Annealing and an integer MIP go on from there."""

from collections.abc import Callable

import numpy as np

from models.kernels import cache
from models.orders.problem import order_problem
from models.plant.fast_paths import BATCH_SEARCH
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.schema import PlanningError, Request
from models.solvers.batches.run import BatchRun
from models.solvers.methods import compile_beside
from models.solvers.mip.extensive import mip_seconds, solve_mip
from models.solvers.scheduler import Chosen, Scheduler
from models.solvers.tidying.components_first import components_first
from models.solvers.tidying.tidy import Judged, tidy

_PAPER_SHARE, _PAPER_SHARE_IF_CLOSE = 0.15, 0.7
_CLOSE = 0.03  # what multiples add, as a share of the cost that planning can change
_SCENARIOS_LIKE_A_JUDGEMENT = 300  # whose pricing takes as long as finding a schedule's orders


class BatchScheduler(Scheduler):
    def __init__(self, request: Request, pricer: Pricer, should_stop: Callable[[], bool]) -> None:
        super().__init__(pricer, request.options, should_stop, request.previous_plan)
        self._methods: set[str] = set()
        start, self._floor = self._joined(), sum(run.floor for run in self._runs)
        problem = order_problem(request, pricer.plant, pricer.scenarios, start, pricer.threads)
        self._run = BatchRun(problem, pricer, self._terms)

    def _improve(self, deadline: float) -> None:
        run, began = self._run, self._run.timer.now()
        run.deadline = deadline
        try:
            self._improve_paper(began + _PAPER_SHARE * (deadline - began))
            is_close = run.cost - self.cost < _CLOSE * (self.cost - self._floor)
            if is_close and run.problem.is_certain and not run.finished:
                self._improve_paper(began + _PAPER_SHARE_IF_CLOSE * (deadline - began))
        except PlanningError:  # the first valid schedule may need all the time
            self._improve_paper(deadline)
        if not run.finished:
            self._improve_orders()

    def _improve_paper(self, deadline: float) -> None:
        super()._improve(deadline)
        self._run.prove(self.bound)
        if not self._run.interrupted:
            self._run.consider(self._joined())

    def _improve_orders(self) -> None:
        run = self._run
        wants_search = self._options.method != "extensive" or not run.problem.is_certain
        if not (wants_search and BATCH_SEARCH.suits(run.plant)):
            self._solve_mip(lambda: False)
            return
        if not cache.is_usable(cache.BATCHES):
            compile_beside(run, lambda: self._solve_mip(cache.is_compiled))
        if cache.is_usable(cache.BATCHES) and not run.finished:
            self._methods.add("batch_search")
            run.on_every_thread(self._work)

    def _solve_mip(self, until: Callable[[], bool]) -> None:
        """Under uncertainty it plans for mean values, and only its schedules count."""
        self._methods.add("extensive")
        run = self._run
        solve_mip(run, (run.plant, run.problem.mean), "batches", lambda: run.finished or until())

    def _work(self, worker: int) -> None:
        from models.solvers.batches.search import BatchCycles

        run = self._run
        cycles = BatchCycles(run, worker, self._floor)
        cycles.cycle(run.deadline - run.seconds)
        if worker == run.threads - 1:
            self._raise_bounds()
        cycles.until(run.deadline)

    def _raise_bounds(self) -> None:
        """The paper's methods had little time for theirs."""
        from models.solvers.bounds.lagrangian import prove_by_prices

        run, unproven = self._run, [part for part in self._runs if not part.proven]
        for part in unproven:
            prove_by_prices(part, run.seconds_left / len(unproven), lambda: run.finished)
        run.prove(self.bound)
        seconds = mip_seconds(run, run.seconds_left, may_prove=True)
        if seconds and run.problem.is_certain and not run.finished:
            end = run.timer.now() + seconds
            self._solve_mip(lambda: run.timer.now() >= end)

    def break_ties(self, should_stop: Callable[[], bool]) -> None:
        run, judged = self._run, {}
        if not run.has_plan:
            super().break_ties(should_stop)
            return

        def judge(sequences: Sequences) -> Judged:
            cost, orders = run.cost, run.orders
            if sequences != run.best:
                cost, orders = run.judge(sequences, run.orders, should_stop)
            judged[sequences] = cost, orders
            return Judged(cost, np.asarray(np.array(orders, dtype=float) > 0))

        best = tidy(run.plant, run.best, judge, should_stop, _SCENARIOS_LIKE_A_JUDGEMENT)
        if best != run.best:
            run.best, (run.cost, run.orders) = best, judged[best]
        if run.orders is not None:
            run.best = components_first(run.plant, run.problem.mean, best, run.orders, should_stop)

    @property
    def compiling(self) -> bool:
        return self._run.compiling or super().compiling

    @property
    def objective(self) -> float:
        return self._run.cost if self._run.has_plan else self.cost

    @property
    def _ran_out(self) -> bool:
        return self._run.seconds_left <= 2 * self._run.seconds

    def chosen(self, running: bool = False) -> Chosen:
        paper, run = super().chosen(running), self._run
        methods = sorted({*paper.method.split(", "), *self._methods} - {"start"}) or ["start"]
        chosen = paper._replace(method=", ".join(methods))
        if not run.has_plan:
            return chosen
        sequences, orders = run.plan
        return chosen._replace(sequences=sequences, orders=orders, orders_bound=run.bound)
