"""One annealing chain: translates schedules in and out of the kernel."""

import numpy as np

from models.kernels.search import anneal
from models.kernels.search.arrays import read_sequences, write_sequences
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CARRIED, STARTED, Sequences, path_total, setups_of
from models.second_stage.rules import describe
from models.solvers.search.state import move_odds, new_search

_SECONDS_A_CALL, _SECONDS_A_MOVE, _SECONDS_A_PROGRAM, _SECONDS_A_ROW = 1e-4, 8e-7, 6e-6, 5e-8


class Chain:
    """Plans for `sample`, while keeping the minimum lots within reach in all of `scenarios`."""

    def __init__(
        self, plant: Plant, scenarios: ScenarioSet, sample: ScenarioSet, seed: int
    ) -> None:
        self.plant, self.sample, self._stage = plant, sample, describe(plant, sample)
        self._search = new_search(plant, self._stage, scenarios, sample, seed)
        self._candidate, self._walk = self._search.candidate, self._search.walk

    def borrow_basis(self, other: "Chain") -> None:
        """On a large plant, solving the lots from nothing takes seconds."""
        self._search.programs.bases.status[0] = other._search.programs.bases.status[0]

    def start_from(self, sequences: Sequences) -> None:
        self._walk.costs[anneal.BEST] = np.inf
        self._search.choices.odds[:] = move_odds(sequences, self._search.choices.family)
        self._move_to(sequences)

    def advance(self, temperature: float, move_count: int) -> float:
        """Returns the work done. If the simplex method fails, it goes back to its best schedule."""
        solved = self._search.programs.solved
        solved[0] = 0
        if not self.is_stuck and not anneal.anneal(self._search, float(temperature), move_count):
            self._move_to(self.best)
        program = _SECONDS_A_PROGRAM + _SECONDS_A_ROW * len(self._stage.row_unit)
        return _SECONDS_A_CALL + _SECONDS_A_MOVE * move_count + program * int(solved[0])

    def _move_to(self, sequences: Sequences) -> None:
        candidate, changes, lp = self._candidate, self._search.changes, self._search.programs.lp
        write_sequences(candidate, sequences)
        for cell, sequence in enumerate(s for by_period in sequences for s in by_period):
            changes.cost[cell] = path_total(self.plant.arrays.changeover_cost, sequence)
        setups = setups_of(self.plant, sequences)
        changes.minutes[:] = setups.minutes.ravel()
        like_carried = (setups.state == STARTED) & ~changes.starting_matters
        changes.state[:] = np.where(like_carried, CARRIED, setups.state).ravel()
        lp.lower[:], lp.upper[:], lp.rhs[:] = self._stage.limits(setups)
        self._walk.costs[anneal.CURRENT] = np.inf
        anneal.anneal(self._search, 0.0, 0)

    @property
    def is_stuck(self) -> bool:
        """Its schedule has no solution on the sample, so it cannot judge a move."""
        return self.cost == np.inf

    @property
    def cost(self) -> float:
        """On the sample, with the penalties of any bent rule."""
        return float(self._walk.costs[anneal.CURRENT])

    @property
    def best_cost(self) -> float:
        """Since the last start; infinite until a schedule bends no rule."""
        return float(self._walk.costs[anneal.BEST])

    @property
    def schedule(self) -> Sequences:
        return read_sequences(
            self._candidate.order, self._candidate.length, self.plant.period_count
        )

    @property
    def best(self) -> Sequences:
        if self.best_cost == np.inf:
            return self.schedule
        return read_sequences(
            self._walk.best_order, self._walk.best_length, self.plant.period_count
        )

    @property
    def setup_price(self) -> float:
        """What a changeover typically costs now, the worth of its minutes included."""
        candidate, changes = self._candidate, self._search.changes
        prices = changes.cost + np.abs(candidate.minute_price) * changes.minutes
        counts = candidate.length - ~candidate.clean
        return float(prices.sum() / max(counts.sum(), 1))
