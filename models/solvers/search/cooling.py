"""How a chain's temperature falls, in units of what a changeover costs."""

from collections.abc import Callable

import numpy as np

from models.plant.schedule import usual_cost
from models.solvers.run import Run
from models.solvers.search.chain import Chain

_COLDEST = 0.025
_MOVES_FOR_FULL_HEAT = 3000  # for each possible lot; with fewer, a hot start cannot recover
_TICK_SECONDS = 0.02
_REPORT_SECONDS = 0.25
_QUICK_STEPS = 30
_QUICK_MOVES = 400  # for each possible lot
_MOST_QUICK_MOVES = 150_000


class Cooling:
    """Drives one chain, and hands its better schedules to the run."""

    def __init__(self, run: Run, chain: Chain, stop: Callable[[], bool]) -> None:
        self._run, self._chain, self._now = run, chain, run.timer.now
        self._stop: Callable[[], bool] = lambda: chain.is_stuck or stop()
        self.possible_lots = run.plant.arrays.blocked.size
        self.moves_per_second = 0.0
        self._batch, self._reported, self._next_report = 16, np.inf, 0.0
        self._least_unit = 0.1 * usual_cost(run.plant.arrays.changeover_cost)
        self._unit = self._current_unit()

    def _current_unit(self) -> float:
        # Where changeovers are free, minimum lots and lot limits still make choices matter.
        avoidable = min(self._chain.cost, self._run.cost) - self._run.floor
        return max(self._chain.setup_price, self._least_unit, 0.02 * avoidable / self.possible_lots)

    def _advance(self, heat: float, moves: int) -> None:
        self._run.timer.count(self._chain.advance(heat * self._unit, moves))
        self._unit += 0.2 * (self._current_unit() - self._unit)

    def quickly(self) -> None:
        """A fixed number of moves, so that the outcome does not depend on the clock."""
        moves, made = min(_QUICK_MOVES * self.possible_lots, _MOST_QUICK_MOVES), 0
        batch, began = moves // (10 * _QUICK_STEPS), self._now()
        for heat in np.geomspace(self._hottest(0.7, moves), _COLDEST / 2, _QUICK_STEPS):
            for _ in range(10):
                if not self._stop():
                    self._advance(heat, batch)
                    made += batch
        self.moves_per_second = made / max(self._now() - began, 1e-6)
        self.report()

    def _hottest(self, heat: float, moves: float) -> float:
        return heat * min(1.0, float(np.sqrt(moves / self.possible_lots / _MOVES_FOR_FULL_HEAT)))

    def over(self, seconds: float, heat: float) -> None:
        """From at most `heat` down to nothing."""
        began, moves = self._now(), 0
        self._reported = np.inf
        while (done := ((now := self._now()) - began) / seconds) < 1 and not self._stop():
            hottest = self._hottest(heat, self.moves_per_second * seconds)
            coldest = min(_COLDEST, hottest / 6)
            falling = hottest * (coldest / hottest) ** done if hottest else 0.0
            self._advance(falling * min(1.0, 20 * (1 - done)), self._batch)
            moves, later = moves + self._batch, self._now()
            self.moves_per_second = moves / (later - began)
            fitting = int(self._batch * _TICK_SECONDS / max(later - now, 1e-6))
            self._batch = max(4, min(2 * self._batch, fitting))
            if later > self._next_report:
                self.report()
        self.report()

    def report(self) -> None:
        run, chain, began = self._run, self._chain, self._now()
        if chain.best_cost < self._reported and not run.should_stop():
            self._reported = chain.best_cost
            if chain.sample is run.scenarios and not run.plant.perishes.any():
                run.offer(chain.best, chain.best_cost)
            else:
                run.consider(chain.best)
        now = self._now()
        self._next_report = now + max(_REPORT_SECONDS, 15 * (now - began))
