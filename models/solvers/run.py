"""What every method shares: the best schedule, the best bound and the clock."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from models.plant.scenarios import scenario_cells
from models.plant.schedule import Sequences
from models.pricing.audit import Breach
from models.pricing.floor import unavoidable_cost
from models.pricing.pricer import Pricer
from models.schema import PlanWarning
from models.solvers.timer import Timer

_GAP_TOLERANCE = 1e-8  # what two correct computations of one cost may differ by
_SECONDS_A_PRICING, _SECONDS_A_CELL = 2e-3, 4e-7


def relative_gap(cost: float, bound: float) -> float:
    if cost - bound <= 1e-9:
        return 0.0
    return (cost - bound) / (abs(cost) or abs(bound))


def is_within(cost: float, bound: float, gap: float) -> bool:
    """Whether the bound proves the cost to this relative gap."""
    return relative_gap(cost, bound) <= gap + _GAP_TOLERANCE


class Terms(NamedTuple):
    gap: float = 0.0
    should_stop: Callable[[], bool] = lambda: False
    timer: Timer = Timer()
    seed: int = 0


class BaseRun(ABC):
    """Several threads may report to it."""

    def __init__(self, pricer: Pricer, start: Sequences, terms: Terms) -> None:
        self.pricer, self.plant, self.terms = pricer, pricer.plant, terms
        self.gap, self.should_stop, self.timer = terms.gap, terms.should_stop, terms.timer
        self.threads = 1 if self.timer.counts_work else pricer.threads  # that search side by side
        self.deadline, self.compiling = math.inf, False
        self.best, self.cost = start, math.inf  # the cost is infinite while `best` breaks a rule
        self.bound = -math.inf
        self._lock, self._is_abandoned = threading.Lock(), False

    @abstractmethod
    def consider(self, sequences: Sequences) -> None:
        """Prices a schedule, and keeps it if it is valid and the best so far."""

    def _is_beaten_by(self, cost: float) -> bool:
        return cost + 1e-10 * abs(cost) < self.cost  # of equal schedules, the first stays

    def prove(self, bound: float) -> None:
        """Takes a true lower bound; an infinite one says that no schedule is valid."""
        with self._lock:
            self.bound = max(self.bound, bound)

    def seed_for(self, chain: int) -> int:
        return (self.terms.seed << 32) + chain

    def on_every_thread(self, work: Callable[[int], None]) -> None:
        """An error in one thread, or Ctrl-C, interrupts all."""
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                list(pool.map(work, range(self.threads)))
            except BaseException:
                self._is_abandoned = True
                raise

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
        return self.deadline - self.timer.now()

    @property
    def interrupted(self) -> bool:
        return self.seconds_left <= 0 or self._is_abandoned or self.should_stop()

    @property
    def finished(self) -> bool:
        return self.proven or self.interrupted


class Run(BaseRun):
    """One plant being solved for its cost with foresight."""

    def __init__(self, pricer: Pricer, start: Sequences, terms: Terms) -> None:
        super().__init__(pricer, start, terms)
        self.scenarios, self.method = pricer.scenarios, ""
        self.bound = self.floor = unavoidable_cost(pricer)
        self.has_settled_prices = False
        self.breach: Breach | None = None
        self.warnings: list[PlanWarning] = []
        cells = self.scenarios.size * scenario_cells(self.plant)
        self._usual_work = _SECONDS_A_PRICING + _SECONDS_A_CELL * cells
        self.consider(start)

    def on_sample(self, size: int) -> "Run":
        """The same plant under its first few scenarios."""
        pricer = Pricer(self.plant, self.scenarios.take(slice(size)), self.pricer.threads)
        return Run(pricer, self.best, self.terms)

    def consider(self, sequences: Sequences) -> None:
        priced = self.pricer.price(sequences)
        self.timer.count(self._pricing_work)
        if priced.breaches:
            self.breach = priced.breaches[0]
        else:
            self.offer(sequences, priced.cost)

    def offer(self, sequences: Sequences, cost: float) -> None:
        """Takes a valid schedule that has been priced on all scenarios."""
        with self._lock:
            if self._is_beaten_by(cost):
                self.best, self.cost = sequences, cost

    @property
    def _pricing_work(self) -> float:
        return self._usual_work + self.pricer.effort.work * self.pricer.has_hard_programs

    @property
    def pricing_seconds(self) -> float:
        return self._pricing_work if self.timer.counts_work else self.pricer.seconds
