"""The best schedule so far by the cost of its orders, the best bound and the clock."""

import math
from collections.abc import Callable

from models.arrays import Floats
from models.orders.best import best_orders
from models.orders.execution import audit_orders
from models.orders.policy import Policy, whole_horizon
from models.orders.problem import OrderProblem
from models.orders.simulator import Interrupted, forecast_orders, simulate_policy
from models.orders.tuning import comparing_paths
from models.plant.scenarios import scenario_cells
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.solvers.run import BaseRun, Terms

_RULE = Policy(caution=0.7)  # between the cautions that tuning chooses from
_PATHS_A_SECOND = 10  # of the time limit, on which schedules are compared
_PROGRAM_SHARE = 0.03  # of the time limit, for one schedule's integer program
_SECONDS_A_CELL, _SECONDS_A_PATH_CELL, _SECONDS_BETWEEN_ASKING = 1e-4, 3e-5, 3e-3


class BatchRun(BaseRun):
    def __init__(self, problem: OrderProblem, pricer: Pricer, terms: Terms) -> None:
        super().__init__(pricer, problem.sequences, terms)
        self.problem = problem
        self.orders: Floats | None = None  # [R, T] at mean demand
        self.seconds = 0.0  # that the latest schedule took to judge
        self._limit = problem.request.options.usual_seconds
        most_paths = round(_PATHS_A_SECOND * self._limit)
        self._paths = None if problem.is_certain else comparing_paths(problem, most_paths)
        self._simulated: dict[Sequences, tuple[float, Floats | None]] = {}

    def consider(self, sequences: Sequences, start: Floats | None = None) -> None:
        """`start` are orders for the schedule."""
        began = self.timer.now()
        cost, orders = self.judge(sequences, start, lambda: self.interrupted)
        self.seconds = self.timer.now() - began
        self.offer(sequences, orders, cost)

    def offer(self, sequences: Sequences, orders: Floats | None, cost: float) -> None:
        with self._lock:
            if self._is_beaten_by(cost):
                self.best, self.orders, self.cost = sequences, orders, cost

    def judge(
        self, sequences: Sequences, start: Floats | None, should_stop: Callable[[], bool]
    ) -> tuple[float, Floats | None]:
        """The cost, which is infinite if a rule breaks or it was stopped, and the orders."""
        problem = self.problem.with_schedule(sequences)
        if self._paths is None:
            orders = self._best_orders(problem, start, should_stop)
            audited = audit_orders(problem, orders)
            return math.inf if audited.breaches else audited.cost, orders
        if sequences not in self._simulated:
            try:
                self._simulated[sequences] = self._simulate(problem, start, should_stop)
            except Interrupted:
                return math.inf, None
        return self._simulated[sequences]

    def _simulate(
        self, problem: OrderProblem, start: Floats | None, should_stop: Callable[[], bool]
    ) -> tuple[float, Floats | None]:
        assert self._paths is not None
        if self.pricer.price(problem.sequences).breaches:
            return math.inf, None
        together = problem.mean.joined(self._paths)
        simulated = simulate_policy(problem, _RULE, together, should_stop)
        self.timer.count(_SECONDS_A_PATH_CELL * together.size * scenario_cells(self.plant))
        orders = forecast_orders(problem, simulated)
        if audit_orders(problem, orders).breaches:
            orders = self._best_orders(problem, start, should_stop)
            if audit_orders(problem, orders).breaches:
                return math.inf, None
        return float(simulated.totals[1:].mean()), orders

    def _best_orders(
        self, problem: OrderProblem, start: Floats | None, should_stop: Callable[[], bool]
    ) -> Floats:
        end = self.timer.now() + max(_PROGRAM_SHARE * self._limit, 0.2)

        def is_over() -> bool:
            self.timer.count(_SECONDS_BETWEEN_ASKING)
            return should_stop() or self.timer.now() > end

        self.timer.count(_SECONDS_A_CELL * scenario_cells(self.plant))
        return best_orders(problem, whole_horizon(problem, _RULE), start, is_over)

    def prove(self, bound: float) -> None:
        """Takes a bound at mean values."""
        if self.problem.is_certain:
            super().prove(bound)

    @property
    def plan(self) -> tuple[Sequences, Floats | None]:
        with self._lock:
            return self.best, self.orders
