"""One annealing chain on each core. One core first works on the bound."""

import math
from typing import NamedTuple

import numpy as np

from models.plant.schedule import Sequences
from models.solvers.bounds.lagrangian import prove_by_prices
from models.solvers.bounds.mip import prove_by_mip, takes_all_scenarios
from models.solvers.bounds.products import uncapacitated_bound
from models.solvers.mip.extensive import mip_seconds
from models.solvers.run import Run
from models.solvers.search.chain import Chain
from models.solvers.search.cooling import Cooling
from models.solvers.search.samples import sample_of

_MOVES_IN_A_CYCLE = 12_000  # for each possible lot; several such cycles beat one longer one
_MOVES_FOR_AN_OUTLINE = 3_000  # for each possible lot, at mean values
_OUTLINE_SHARES = (0.25, 0.75)  # the least and the most of the time
_QUICK_SHARE, _SHORTEST_STAGE = 0.1, 0.03  # of the time
_NEARLY_PROVEN = 0.05  # share of the avoidable cost


class Outline(NamedTuple):
    sequences: Sequences
    seconds: float = math.inf  # that a thorough search at mean values would take
    chain: Chain | None = None


def quick_search(run: Run, end: float = math.inf) -> Outline:
    """A short search at mean values, which is repeatable unless `end` cuts it off."""
    if run.timer.now() + 2 * _starting_seconds(run, 1) > end:
        return Outline(run.best)
    mean = sample_of(run.scenarios, 1, 0, None)
    chain = Chain(run.plant, run.scenarios, mean, run.seed_for(0))
    chain.start_from(run.best)
    cooling = Cooling(run, chain, lambda: run.finished or run.timer.now() >= end)
    cooling.quickly()
    moves = _MOVES_FOR_AN_OUTLINE * cooling.possible_lots
    return Outline(chain.best, moves / max(cooling.moves_per_second, 1), chain)


def _starting_seconds(run: Run, sample_size: int) -> float:
    """A chain's start cannot be interrupted, and has no budget."""
    return run.pricing_seconds * run.pricer.share_for(min(sample_size, run.scenarios.size))


def solve_search(run: Run, end: float) -> None:
    """Works until the timer reaches `end`, or the run is finished."""
    began = run.timer.now()
    if relaxed := run.pricer.relaxed:
        run.prove(uncapacitated_bound(relaxed.plant, relaxed.scenarios) + relaxed.offset)
    outline = quick_search(run, began + _QUICK_SHARE * (end - began))
    # Under uncertainty, each chain's last schedule is priced after its time is up.
    end -= run.threads * run.pricing_seconds * (run.scenarios.size > 1)
    run.on_every_thread(_Search(run, outline, end).work)


class _Search:
    def __init__(self, run: Run, outline: Outline, end: float) -> None:
        self._run, self._outline, self._end, self._now = run, outline, end, run.timer.now

    def _new_chain(self, size: int, number: int, start: Sequences, earlier: Chain | None) -> Chain:
        run, seed = self._run, self._run.seed_for(1 + number)
        awkward = run.breach.scenarios if run.breach else None
        chain = Chain(run.plant, run.scenarios, sample_of(run.scenarios, size, seed, awkward), seed)
        if earlier:
            chain.borrow_basis(earlier)
        chain.start_from(start)
        return chain

    def _over(self) -> bool:
        return self._run.finished or self._now() >= self._end

    def work(self, worker: int) -> None:
        if worker == self._run.threads - 1 and not self._over():
            self._raise_bound()
        if self._run.scenarios.size == 1:
            self._repeat_cycles(worker)
        else:
            self._widen_sample(worker)

    def _raise_bound(self) -> None:
        run = self._run
        prove_by_prices(run, self._end - self._now(), self._over)
        began, may_prove = self._now(), takes_all_scenarios(run)

        def enough() -> bool:
            is_close = run.cost - run.bound < _NEARLY_PROVEN * (run.cost - run.floor)
            seconds = mip_seconds(run, self._end - began, may_prove, is_close)
            return self._over() or self._now() >= began + seconds

        if not enough():
            prove_by_mip(run, enough)

    def _repeat_cycles(self, worker: int) -> None:
        """Hot cycles explore, and warm ones refine the best schedule that any chain has found."""
        run, outline = self._run, self._outline
        if self._over() or self._now() + _starting_seconds(run, 1) > self._end:
            return
        chain = self._new_chain(1, worker, outline.sequences, outline.chain)
        cooling, cycle = Cooling(run, chain, self._over), worker
        seconds = (self._end - self._now()) / 30
        while not (self._over() or chain.is_stuck):
            chain.start_from(run.best if run.has_plan else chain.best)
            cooling.over(seconds, heat=0.3 if cycle % 3 == 2 else 0.7)
            left, cycle = self._end - self._now(), cycle + 1
            wanted = _MOVES_IN_A_CYCLE * cooling.possible_lots / max(cooling.moves_per_second, 1)
            seconds = left / max(1, math.floor(left / wanted))

    def _widen_sample(self, worker: int) -> None:
        """Mean values are quick and give the outline; more scenarios then adapt it."""
        run, began, (start, _, chain) = self._run, self._now(), self._outline
        rows = len(run.pricer.stage.row_unit)
        few, many = min(24, max(4, 8000 // rows)), min(400, max(12, 100_000 // rows))
        # An unfinished outline loses more than its adapting gains.
        seconds = max(self._end - began, 1e-6)
        first = float(np.clip(self._outline.seconds / seconds, *_OUTLINE_SHARES))
        # Scenarios, the share of the rest of the time at which the stage ends, and its heat.
        stages = ((1, 0.0, 0.7), (few, 0.47, 0.25), (many, 0.84, 0.1), (many, 1.0, 0.03))
        for number, (size, share, heat) in enumerate(stages):
            end = began + (first + (1 - first) * share) * seconds
            least = max(2 * _starting_seconds(run, size), _SHORTEST_STAGE * seconds)
            if self._over() or end - self._now() < least:
                continue
            chain = self._new_chain(size, worker + number * run.threads, start, chain)
            Cooling(run, chain, self._over).over(max(end - self._now(), 1e-3), heat)
            # A schedule that breaks a rule in some scenario is mended by the next stage.
            is_faulty = run.breach and not self._over() and run.pricer.price(chain.best).breaches
            start = chain.best if is_faulty else run.best
