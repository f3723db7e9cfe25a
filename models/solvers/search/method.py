"""One annealing chain on each core. One core first works on the bound."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from models.plant.schedule import Sequences
from models.solvers.run import Run
from models.solvers.search.bounds import (
    all_open_bound,
    mip_is_worthwhile,
    prove_by_mip,
    uncapacitated_bound,
)
from models.solvers.search.chain import Chain
from models.solvers.search.cooling import Cooling
from models.solvers.search.samples import sample_of

_MOVES_IN_A_CYCLE = 12_000  # for each possible lot; several such cycles beat one longer one
_BOUND_SHARE = 0.2  # of one core's time
_FIRST_BOUND_SHARE = 0.5  # stopping before the first linear program ends would waste it all
_NEARLY_PROVEN = 0.05  # share of the avoidable cost, below which the bound gets more time


def quick_search(run: Run) -> Sequences:
    """A short, repeatable search at mean values."""
    chain = Chain(run.plant, run.scenarios, sample_of(run.scenarios, 1, 0, None), seed=0)
    chain.start_from(run.best)
    Cooling(run, chain, lambda: run.finished).quickly()
    return chain.best


def solve_search(run: Run, end: float) -> None:
    """Works until the clock reaches `end`, or the run is finished."""
    for bound in (uncapacitated_bound, all_open_bound):
        run.prove(bound(run.plant, run.scenarios))
    start = quick_search(run)
    # Each chain's last schedule is priced after its time is up.
    search = _Search(run, start, end - run.threads * run.pricer.seconds)
    with ThreadPoolExecutor(run.threads) as pool:
        try:
            list(pool.map(search.work, range(run.threads)))
        finally:
            search.abandoned.set()


class _Search:
    def __init__(self, run: Run, start: Sequences, end: float) -> None:
        self._run, self._start, self._began, self._end = run, start, time.monotonic(), end
        self.abandoned = threading.Event()

    def _at(self, share: float) -> float:
        return self._began + share * (self._end - self._began)

    def _over(self) -> bool:
        return self._run.finished or self.abandoned.is_set() or time.monotonic() >= self._end

    def work(self, worker: int) -> None:
        if worker == self._run.threads - 1 and not self._over():
            self._raise_bound()
        if self._run.scenarios.size == 1:
            self._repeat_cycles(worker)
        else:
            self._widen_sample(worker)

    def _raise_bound(self) -> None:
        run, first_bound = self._run, self._run.bound

        def enough() -> bool:
            close = run.cost - run.bound < _NEARLY_PROVEN * (run.cost - run.floor)
            may_prove = close and run.scenarios.size == 1
            share = (0.8 if run.threads > 1 else 0.5) if may_prove else _BOUND_SHARE
            if run.bound == first_bound and run.scenarios.size == 1 and run.threads > 1:
                share = max(share, _FIRST_BOUND_SHARE)
            return self._over() or time.monotonic() >= self._at(share)

        if mip_is_worthwhile(run.plant, self._at(_BOUND_SHARE) - self._began):
            prove_by_mip(run, enough)

    def _repeat_cycles(self, worker: int) -> None:
        """Hot cycles explore, and warm ones refine the best schedule that any chain has found."""
        if self._over():
            return
        run = self._run
        chain = Chain(run.plant, run.scenarios, run.scenarios, seed=1 + worker)
        chain.start_from(self._start)
        cooling, cycle = Cooling(run, chain, self._over), worker
        seconds = (self._end - self._began) / 30
        while not (self._over() or chain.is_stuck):
            chain.start_from(run.best if run.has_plan else chain.best)
            cooling.over(seconds, heat=0.3 if cycle % 3 == 2 else 0.7)
            left, cycle = self._end - time.monotonic(), cycle + 1
            wanted = _MOVES_IN_A_CYCLE * cooling.possible_lots / max(cooling.moves_per_second, 1)
            seconds = left / max(1, math.floor(left / wanted))

    def _widen_sample(self, worker: int) -> None:
        """Mean values are quick and give the outline; more scenarios then adapt it."""
        run, start = self._run, self._start
        rows = len(run.pricer.stage.row_unit)
        few, many = min(24, max(4, 8000 // rows)), min(400, max(12, 100_000 // rows))
        # Scenarios, the share of the time at which the stage ends, and its heat.
        stages = ((1, 0.25, 0.7), (few, 0.6, 0.25), (many, 0.88, 0.1), (many, 1.0, 0.03))
        for number, (size, share, heat) in enumerate(stages):
            seconds = self._at(share) - time.monotonic()
            setting_up = run.threads * run.pricer.seconds * min(1, size / run.scenarios.size)
            if self._over() or seconds < max(2 * setting_up, 0.07 * (self._end - self._began)):
                continue
            seed = 1 + worker + number * run.threads
            awkward = run.breach.scenarios if run.breach else None
            chain = Chain(
                run.plant, run.scenarios, sample_of(run.scenarios, size, seed, awkward), seed
            )
            chain.start_from(start)
            Cooling(run, chain, self._over).over(
                max(self._at(share) - time.monotonic(), 1e-3), heat
            )
            # A schedule that breaks a rule in some scenario is mended by the next stage.
            if not self._over():
                start = chain.best if run.pricer.price(chain.best).breaches else run.best
