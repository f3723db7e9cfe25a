"""The best schedule so far by the cost of its orders, the best bound and the clock."""

import math
import threading
import time
from collections.abc import Callable

from models.arrays import Floats
from models.orders.best import best_orders
from models.orders.execution import audit_orders
from models.orders.policy import Policy, whole_horizon
from models.orders.problem import OrderProblem
from models.orders.simulator import Interrupted, simulate_policy
from models.orders.tuning import comparing_paths
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.solvers.run import is_within

_RULE = Policy(caution=0.7)  # between the cautions that tuning chooses from
_PATHS_A_SECOND = 10  # of the time limit, on which schedules are compared
_PROGRAM_SHARE = 0.03  # of the time limit, for one schedule's integer program


class BatchRun:
    """Several threads may report to it."""

    def __init__(
        self, problem: OrderProblem, pricer: Pricer, should_stop: Callable[[], bool]
    ) -> None:
        self.problem, self._pricer, self.should_stop = problem, pricer, should_stop
        self.gap, self.deadline = problem.request.options.relative_gap, math.inf
        self.best, self.cost, self.bound = problem.sequences, math.inf, -math.inf
        self.orders: Floats | None = None  # [R, T] at mean demand
        self.seconds = 0.0  # that the latest schedule took to judge
        self._limit = problem.request.options.time_limit_seconds
        most_paths = round(_PATHS_A_SECOND * self._limit)
        self._paths = None if problem.is_certain else comparing_paths(problem, most_paths)
        self._simulated: dict[Sequences, tuple[float, Floats | None]] = {}
        self._lock = threading.Lock()

    def consider(self, sequences: Sequences, start: Floats | None = None) -> None:
        """Keeps a schedule if it is valid and the best so far. `start` are orders for it."""
        began = time.monotonic()
        cost, orders = self.judge(sequences, start)
        self.seconds = time.monotonic() - began
        self.offer(sequences, orders, cost)

    def offer(self, sequences: Sequences, orders: Floats | None, cost: float) -> None:
        with self._lock:
            if cost + 1e-10 * abs(cost) < self.cost:
                self.best, self.orders, self.cost = sequences, orders, cost

    def judge(
        self, sequences: Sequences, start: Floats | None = None
    ) -> tuple[float, Floats | None]:
        """The cost, which is infinite if a rule breaks, and the orders."""
        problem = self.problem.with_schedule(sequences)
        if self._paths is not None:
            if sequences not in self._simulated:
                self._simulated[sequences] = self._simulate(problem, start)
            return self._simulated[sequences]
        orders = self._best_orders(problem, start)
        audited = audit_orders(problem, orders)
        return math.inf if audited.breaches else audited.cost, orders

    def _simulate(self, problem: OrderProblem, start: Floats | None) -> tuple[float, Floats | None]:
        assert self._paths is not None
        if self._pricer.price(problem.sequences).breaches:
            return math.inf, None
        together = problem.mean.joined(self._paths)
        try:
            simulated = simulate_policy(problem, _RULE, together, lambda: self.interrupted)
        except Interrupted:
            return math.inf, None
        orders = simulated.ordered[0]
        if audit_orders(problem, orders).breaches:
            orders = self._best_orders(problem, start)
            if audit_orders(problem, orders).breaches:
                return math.inf, None
        return float(simulated.totals[1:].mean()), orders

    def _best_orders(self, problem: OrderProblem, start: Floats | None) -> Floats:
        end = time.monotonic() + max(_PROGRAM_SHARE * self._limit, 0.2)

        def should_stop() -> bool:
            return self.interrupted or time.monotonic() > end

        return best_orders(problem, whole_horizon(problem, _RULE), start, should_stop)

    def prove(self, bound: float) -> None:
        """Takes a bound at mean values; an infinite one says that no orders keep the rules."""
        with self._lock:
            if self.problem.is_certain:
                self.bound = max(self.bound, bound)

    @property
    def plan(self) -> tuple[Sequences, Floats | None]:
        with self._lock:
            return self.best, self.orders

    @property
    def has_plan(self) -> bool:
        return math.isfinite(self.cost)

    @property
    def interrupted(self) -> bool:
        return time.monotonic() >= self.deadline or self.should_stop()

    @property
    def finished(self) -> bool:
        proven = (
            is_within(self.cost, self.bound, self.gap) if self.has_plan else self.bound == math.inf
        )
        return proven or self.interrupted
