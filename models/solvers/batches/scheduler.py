"""The paper's methods give a start and a bound. Annealing and an integer MIP go on from there."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from models.kernels import cache
from models.orders.problem import order_problem
from models.plant.fast_paths import BATCH_SEARCH
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.schema import PlanningError, Request
from models.schema.request import Method
from models.solvers.batches.run import BatchRun
from models.solvers.child import Child
from models.solvers.mip.extensive import solve_mip
from models.solvers.scheduler import Chosen, Scheduler
from models.solvers.search.bounds import mip_is_worthwhile
from models.solvers.tidying.tidy import Judged, tidy

_PAPER_SHARE, _PAPER_SHARE_IF_CLOSE = 0.15, 0.7
_CLOSE = 0.03  # what multiples add, as a share of the cost that planning can change
_FEW_CHANGEOVERS = 1000  # possible ones, up to which the MIP may well end
_MIP_SHARE = 0.2
_SCENARIOS_LIKE_A_JUDGEMENT = 300  # whose pricing takes as long as finding a schedule's orders


class BatchScheduler(Scheduler):
    def __init__(self, request: Request, pricer: Pricer, should_stop: Callable[[], bool]) -> None:
        super().__init__(pricer, request.options.relative_gap, should_stop, request.previous_plan)
        start, _, self._floor, *_ = super().chosen()
        problem = order_problem(request, pricer.plant, pricer.scenarios, start, pricer.threads)
        self._run, self._pricer = BatchRun(problem, pricer, should_stop), pricer
        self._methods: set[str] = set()
        self._is_compiling = False

    def improve(self, method: Method, deadline: float) -> None:
        run, began = self._run, time.monotonic()
        run.deadline = deadline
        try:
            self._improve_paper(method, began + _PAPER_SHARE * (deadline - began))
            is_close = run.cost - self.cost < _CLOSE * (self.cost - self._floor)
            if is_close and run.problem.is_certain and not run.finished:
                self._improve_paper(method, began + _PAPER_SHARE_IF_CLOSE * (deadline - began))
        except PlanningError:  # the first valid schedule may need all the time
            self._improve_paper(method, deadline)
        if not run.finished:
            self._improve_orders(method)

    def _improve_paper(self, method: Method, deadline: float) -> None:
        super().improve(method, deadline)
        self._run.prove(self.bound)
        if not self._run.should_stop():
            self._run.consider(super().chosen().sequences)

    def _improve_orders(self, method: Method) -> None:
        run = self._run
        wants_search = method != "extensive" or not run.problem.is_certain
        if not (wants_search and BATCH_SEARCH.suits(run.problem.plant)):
            self._solve_mip(lambda: False)
            return
        if not cache.is_usable(cache.BATCHES):
            self._is_compiling = True
            with Child("models.solvers.compilation:compile_kernels"):
                self._solve_mip(cache.is_compiled)
            self._is_compiling = False
        if cache.is_usable(cache.BATCHES) and not run.finished:
            self._methods.add("batch_search")
            abandoned, should_stop = threading.Event(), run.should_stop
            run.should_stop = lambda: abandoned.is_set() or should_stop()
            with ThreadPoolExecutor(run.problem.threads) as pool:
                try:
                    list(pool.map(self._work, range(run.problem.threads)))
                finally:
                    abandoned.set()
            run.should_stop = should_stop

    def _solve_mip(self, until: Callable[[], bool]) -> None:
        """Under uncertainty it plans for mean values, and only its schedules count."""
        self._methods.add("extensive")
        run = self._run
        solve_mip(
            run, (run.problem.plant, run.problem.mean), "batches", lambda: run.finished or until()
        )

    def _work(self, worker: int) -> None:
        from models.solvers.batches.search import BatchSearch

        run, plant, threads = self._run, self._run.problem.plant, self._run.problem.threads
        search = BatchSearch(run, worker, self._floor)
        search.cycle(run.deadline - run.seconds)
        if worker == threads - 1 and run.problem.is_certain and not run.finished:
            changeovers = np.isfinite(plant.arrays.changeover_cost).sum() * plant.period_count
            share = _MIP_SHARE if changeovers > _FEW_CHANGEOVERS else 1 if threads > 1 else 0.7
            seconds = share * (run.deadline - time.monotonic())
            end = time.monotonic() + seconds
            if mip_is_worthwhile(plant, seconds):
                self._solve_mip(lambda: time.monotonic() >= end)
        search.until(run.deadline)

    def break_ties(self, should_stop: Callable[[], bool]) -> None:
        run, judged = self._run, {}
        if not run.has_plan:
            super().break_ties(should_stop)
            return

        def judge(sequences: Sequences) -> Judged:
            is_best = sequences == run.best
            cost, orders = (run.cost, run.orders) if is_best else run.judge(sequences, run.orders)
            judged[sequences] = cost, orders
            return Judged(cost, np.asarray(np.array(orders, dtype=float) > 0))

        best = tidy(run.problem.plant, run.best, judge, should_stop, _SCENARIOS_LIKE_A_JUDGEMENT)
        if best != run.best:
            run.best, (run.cost, run.orders) = best, judged[best]

    @property
    def compiling(self) -> bool:
        return self._is_compiling or super().compiling

    @property
    def objective(self) -> float:
        return self._run.cost if self._run.has_plan else self.cost

    def chosen(self, running: bool = False) -> Chosen:
        paper, run = super().chosen(running), self._run
        methods = sorted({*paper.method.split(", "), *self._methods} - {"start"}) or ["start"]
        reason = paper.stop_reason
        if reason not in ("running", "canceled"):
            ran_out = time.monotonic() >= run.deadline - 2 * run.seconds
            reason = "time_limit" if ran_out else "solver_stopped"
        chosen = paper._replace(method=", ".join(methods), stop_reason=reason)
        if not run.has_plan:
            return chosen
        sequences, orders = run.plan
        return chosen._replace(sequences=sequences, orders=orders, orders_bound=run.bound)
