"""A Lagrangian bound. It is true at any prices, and they are raised step by step."""

import math
from collections.abc import Callable

import numpy as np

from models.plant.fast_paths import MEAN_DEMAND_BOUND, PRICED_BOUND
from models.plant.scenarios import ScenarioSet, scenario_cells
from models.plant.schedule import usual_cost
from models.solvers.bounds.lots import PricedLots
from models.solvers.bounds.mean import relaxation
from models.solvers.bounds.price import Pace
from models.solvers.bounds.setups import PricedSetups
from models.solvers.run import Run

_SHARE = 0.1  # of the time of each thread, up to two
_WANTED_SECONDS = 1.5  # for which the share may be tripled
_STEPS_A_LOT, _FEWEST_STEPS, _MOST_STEPS = 8, 300, 2500
_STEP_SIZES = (0.2, 0.003)  # first and last
_HEATS = (0.1, 0.003)  # in what a changeover costs
_MEMORY_SHARE = 1 / 30  # of all the steps
_MEAN_SHARE = 0.2  # of the time, before all scenarios are priced
_MEAN_ENDS, _ALL_BEGIN = 0.6, 0.25  # along the whole climb
_LOOP_SEARCHES, _STEPS_BETWEEN = 16, 20
_FEWEST_USEFUL_STEPS = 40
_MOST_CELLS = 1_500_000  # over all scenarios, for the memory that their prices take
_SECONDS_A_STEP, _SECONDS_A_CELL, _SECONDS_AN_ARC = 5e-4, 1e-7, 4e-8


def prove_by_prices(run: Run, seconds_left: float, should_stop: Callable[[], bool]) -> None:
    """Takes a share of one thread's time, and less if the prices settle."""
    relaxed = run.pricer.relaxed
    if run.has_settled_prices or not (relaxed and PRICED_BOUND.suits(relaxed.plant)):
        return
    (plant, scenarios, offset), began = relaxed, run.timer.now()

    def prove(bound: float) -> None:
        run.prove(bound + offset)

    seconds = _SHARE * min(run.threads, 2) * seconds_left
    end = began + max(seconds, min(_WANTED_SECONDS, 3 * seconds))
    cells = scenarios.size * scenario_cells(plant)
    affordable = min(_MOST_CELLS, (end - began) / _FEWEST_USEFUL_STEPS / _SECONDS_A_CELL)
    is_whole = scenarios.size == 1 or cells <= affordable
    if not is_whole:
        if not MEAN_DEMAND_BOUND.suits(plant):
            return
        plant, scenarios = relaxation(plant, scenarios)
    climb = _Climb(run, should_stop)
    lots = PricedLots(plant, scenarios, climb.setups.families, climb.setup_cost)
    if scenarios.size == 1:
        run.has_settled_prices = climb.climb(lots, scenarios, end, prove) and is_whole
        return
    # Mean speed gives no true bound, but a good start.
    mean = scenarios.mean()
    for_mean = PricedLots(plant, mean, climb.setups.families, climb.setup_cost)
    climb.climb(for_mean, mean, began + _MEAN_SHARE * (end - began), lambda _: None, _MEAN_ENDS)
    lots.start_from(for_mean)
    run.has_settled_prices = climb.climb(lots, scenarios, end, prove, first=_ALL_BEGIN)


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
    ) -> bool:
        """Over this part of the climb, along which steps and heat shrink. False if it hurried."""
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
        return bool(steps >= most)


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def _setup_cost(run: Run) -> float:
    """The scale of all prices. Changeovers may be free, and cost only their minutes."""
    lots = sum(len(sequence) for by_period in run.best for sequence in by_period) or 1
    avoidable = run.cost - run.floor if run.has_plan else 0.0
    return max(usual_cost(run.plant.arrays.changeover_cost), 0.05 * avoidable / lots) or 1.0
