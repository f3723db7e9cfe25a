"""A Lagrangian bound. It is true at any prices, and they are raised step by step."""

import math
from collections.abc import Callable

import numpy as np

from models.plant.fast_paths import PRICED_BOUND
from models.plant.scenarios import ScenarioSet, scenario_cells
from models.solvers.bounds.lots import PricedLots
from models.solvers.bounds.mean import relaxation
from models.solvers.bounds.price import Pace
from models.solvers.bounds.setups import PricedSetups
from models.solvers.run import Run

_STEPS_A_LOT, _FEWEST_STEPS, _MOST_STEPS = 8, 300, 2500
_STEP_SIZES = (0.2, 0.003)  # first and last
_HEATS = (0.1, 0.003)  # in what a changeover costs
_MEMORY_SHARE = 1 / 30  # of all the steps
_MEAN_SHARE = 0.2  # of the time, before all scenarios are priced
_MEAN_ENDS, _ALL_BEGIN = 0.6, 0.25  # along the whole climb
_LOOP_SEARCHES, _STEPS_BETWEEN = 16, 20
_FEWEST_USEFUL_STEPS = 40
_MOST_CELLS = 1_500_000  # over all scenarios; each takes about 150 bytes
_SECONDS_A_STEP, _SECONDS_A_CELL, _SECONDS_AN_ARC = 5e-4, 1e-7, 4e-8


def prove_by_prices(run: Run, end: float, should_stop: Callable[[], bool]) -> None:
    """Ends by `end`, and sooner once the prices have settled."""
    if not PRICED_BOUND.suits(run.plant):
        return
    plant, scenarios, began = run.plant, run.scenarios, run.timer.now()
    cells = scenarios.size * scenario_cells(plant)
    affordable = min(_MOST_CELLS, (end - began) / _FEWEST_USEFUL_STEPS / _SECONDS_A_CELL)
    if scenarios.size > 1 and cells > affordable:
        plant, scenarios = relaxation(plant, scenarios)
    climb = _Climb(run, should_stop)
    lots = PricedLots(plant, scenarios, climb.setups.families, climb.setup_cost)
    if scenarios.size == 1:
        climb.climb(lots, scenarios, end, run.prove)
        return
    # Mean speed gives no true bound, but a good start.
    mean = scenarios.mean()
    for_mean = PricedLots(plant, mean, climb.setups.families, climb.setup_cost)
    climb.climb(for_mean, mean, began + _MEAN_SHARE * (end - began), lambda _: None, _MEAN_ENDS)
    lots.start_from(for_mean)
    climb.climb(lots, scenarios, end, run.prove, first=_ALL_BEGIN)


class _Climb:
    def __init__(self, run: Run, should_stop: Callable[[], bool]) -> None:
        self._plant, self._timer, self._should_stop = run.plant, run.timer, should_stop
        self.setup_cost = _setup_cost(run)
        self.setups = PricedSetups(run.plant, self.setup_cost)

    def climb(
        self,
        lots: PricedLots,
        scenarios: ScenarioSet,
        end: float,
        prove: Callable[[float], None],
        last: float = 1.0,
        first: float = 0.0,
    ) -> None:
        """Over this part of the whole climb, along which steps and heat shrink."""
        plant, setups, timer, began = self._plant, self.setups, self._timer, self._timer.now()
        most = np.clip(_STEPS_A_LOT * plant.arrays.blocked.size, _FEWEST_STEPS, _MOST_STEPS)
        most *= last - first
        work = _SECONDS_A_STEP + _SECONDS_AN_ARC * setups.size
        work += _SECONDS_A_CELL * scenarios.size * scenario_cells(plant)
        steps, searched, done = 0, 0, 0.0
        while done < 1 and began < end and not self._should_stop():
            along, expected = first + done * (last - first), steps / done if done else most
            offer = lots.offer()
            choice = setups.choose(offer, self.setup_cost * _between(_HEATS, along))
            if math.isfinite(bound := offer.constant + choice.cost):
                prove(bound)
            pace = Pace(_between(_STEP_SIZES, along), max(_MEMORY_SHARE * expected, 2))
            lots.climb(choice.blend, pace)
            setups.climb(choice, pace)
            steps += 1
            due = searched + max(expected / _LOOP_SEARCHES, _STEPS_BETWEEN)
            if 0.15 < along < 0.8 and steps >= due:
                setups.loops.add_broken_rules()
                searched = steps
            timer.count(work)
            done = max(steps / most, (timer.now() - began) / (end - began))


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def _setup_cost(run: Run) -> float:
    """The scale of all prices. Changeovers may be free, and cost only their minutes."""
    costs = run.plant.arrays.changeover_cost
    paid = costs[np.isfinite(costs) & (costs > 0)]
    lots = sum(len(sequence) for by_period in run.best for sequence in by_period)
    avoidable = run.cost - run.floor if run.has_plan else 0.0
    return max(float(np.median(paid)) if len(paid) else 0.0, 0.05 * avoidable / lots) or 1.0
