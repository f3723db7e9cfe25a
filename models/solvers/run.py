"""What every method shares: the best schedule, the best bound and the clock."""

import math
import threading
import time
from collections.abc import Callable

from models.plant.schedule import Sequences
from models.pricing.audit import Breach
from models.pricing.floor import unavoidable_cost
from models.pricing.pricer import Pricer
from models.schema import PlanWarning

_GAP_TOLERANCE = 1e-8  # what two correct computations of one cost may differ by


def relative_gap(cost: float, bound: float) -> float:
    if cost - bound <= 1e-9:
        return 0.0
    return (cost - bound) / (abs(cost) or abs(bound))


def is_within(cost: float, bound: float, gap: float) -> bool:
    """Whether the bound proves the cost to this relative gap."""
    return relative_gap(cost, bound) <= gap + _GAP_TOLERANCE


class Run:
    """One plant being solved. Several threads may report to it."""

    def __init__(
        self, pricer: Pricer, start: Sequences, gap: float, should_stop: Callable[[], bool]
    ) -> None:
        self.pricer, self.plant, self.scenarios = pricer, pricer.plant, pricer.scenarios
        self.threads = pricer.threads
        self.gap, self.should_stop = gap, should_stop
        self.deadline = math.inf
        self.method, self.compiling = "", False
        self.best, self.cost = start, math.inf  # the cost is infinite while `best` breaks a rule
        self.bound = self.floor = unavoidable_cost(pricer)
        self.breach: Breach | None = None
        self.warnings: list[PlanWarning] = []
        self._lock = threading.Lock()
        self.consider(start)

    def on_sample(self, size: int) -> "Run":
        """The same plant under its first few scenarios."""
        pricer = Pricer(self.plant, self.scenarios.take(slice(size)), self.threads)
        return Run(pricer, self.best, self.gap, self.should_stop)

    def consider(self, sequences: Sequences) -> None:
        """Prices a schedule, and keeps it if it is valid and the best so far."""
        priced = self.pricer.price(sequences)
        if priced.breaches:
            self.breach = priced.breaches[0]
        else:
            self.offer(sequences, priced.cost)

    def offer(self, sequences: Sequences, cost: float) -> None:
        """Takes a valid schedule that has been priced on all scenarios."""
        with self._lock:
            if cost + 1e-10 * abs(cost) < self.cost:  # of equal schedules, the first stays
                self.best, self.cost = sequences, cost

    def prove(self, bound: float) -> None:
        """Takes a true lower bound; an infinite one says that no schedule is valid."""
        with self._lock:
            self.bound = max(self.bound, bound)

    @property
    def has_plan(self) -> bool:
        return math.isfinite(self.cost)

    @property
    def proven(self) -> bool:
        if not self.has_plan:
            return self.bound == math.inf
        return is_within(self.cost, self.bound, self.gap)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def interrupted(self) -> bool:
        return self.seconds_left <= 0 or self.should_stop()

    @property
    def finished(self) -> bool:
        return self.proven or self.interrupted
