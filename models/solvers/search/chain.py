"""One annealing chain: builds the kernels' arrays, and translates schedules in and out."""

import numpy as np

from models.kernels.cuts import Prices, new_prices
from models.kernels.search import anneal, moves
from models.kernels.search.candidate import FORBIDDEN, NOWHERE, Candidate
from models.kernels.search.changes import Changes
from models.kernels.search.reprice import Edits
from models.kernels.state import new_pool, new_program
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import (
    CARRIED,
    STARTED,
    Sequences,
    path_total,
    production_room,
    setups_of,
)
from models.pricing.recourse import Recourse, build_recourse

_MOVE_ODDS = {
    moves.ADD: 10,
    moves.REMOVE: 10,
    moves.SHIFT: 20,
    moves.REPLACE: 6,
    moves.SWAP: 14,
    moves.CARRY: 6,
    moves.PULL: 6,
    moves.PUSH: 5,
    moves.MERGE: 6,
    moves.SPLIT: 4,
    moves.REORDER: 5,
    moves.TRADE: 8,
}


class Chain:
    """Plans for `sample`, while keeping the minimum lots within reach in all of `scenarios`."""

    def __init__(
        self, plant: Plant, scenarios: ScenarioSet, sample: ScenarioSet, seed: int
    ) -> None:
        self.plant, self.sample = plant, sample
        recourse = build_recourse(plant, sample)
        self._candidate, self._changes = _new_candidate(plant, seed), _new_changes(plant, scenarios)
        self._walk = anneal.Walk(
            costs=np.full(3, np.inf),
            best_order=self._candidate.order.copy(),
            best_length=self._candidate.length.copy(),
        )
        self._edits = _new_edits(recourse)
        self._arguments = (
            plant.arrays,
            recourse,
            new_program(recourse),
            _choices(plant),
            self._candidate,
            self._changes,
            _new_sample(plant, recourse, sample),
            self._walk,
        )

    def start_from(self, sequences: Sequences) -> None:
        arrays, candidate, changes = self.plant.arrays, self._candidate, self._changes
        for cell, sequence in enumerate(s for by_period in sequences for s in by_period):
            candidate.length[cell], candidate.order[cell, : len(sequence)] = len(sequence), sequence
            changes.cost[cell] = path_total(arrays.changeover_cost, sequence)
        setups = setups_of(self.plant, sequences)
        changes.minutes[:] = setups.minutes.ravel()
        owes_nothing = (setups.state == STARTED) & (arrays.min_lot[:, None] == 0)
        changes.state[:] = np.where(owes_nothing, CARRIED, setups.state)
        self._walk.costs[anneal.BEST] = np.inf
        anneal.begin(*self._arguments, setups.minutes)

    def advance(self, temperature: float, move_count: int) -> None:
        anneal.anneal(*self._arguments, self._edits, float(temperature), move_count)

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
        return self._sequences(self._candidate.order.tolist(), self._candidate.length.tolist())

    @property
    def best(self) -> Sequences:
        if self.best_cost == np.inf:
            return self.schedule
        return self._sequences(self._walk.best_order.tolist(), self._walk.best_length.tolist())

    @property
    def setup_price(self) -> float:
        """What a changeover typically costs now, the worth of its minutes included."""
        candidate, changes = self._candidate, self._changes
        prices = changes.cost + np.abs(candidate.minute_price) * changes.minutes
        counts = candidate.length - 1
        return float(prices.sum() / max(counts.sum(), 1))

    def _sequences(self, order: list[list[int]], length: list[int]) -> Sequences:
        cells = [tuple(routes[:count]) for routes, count in zip(order, length, strict=True)]
        periods = self.plant.period_count
        return tuple(tuple(cells[k : k + periods]) for k in range(0, len(cells), periods))


def _choices(plant: Plant) -> moves.Choices:
    arrays = plant.arrays
    route_on = np.full((len(plant.machines), len(plant.products)), NOWHERE)
    route_on[arrays.machine, arrays.product] = np.arange(plant.route_count)
    by_product = np.argsort(arrays.product, kind="stable")
    odds = np.cumsum([_MOVE_ODDS[kind] for kind in sorted(_MOVE_ODDS)])
    return moves.Choices(
        machine=arrays.machine,
        product=arrays.product,
        route_on=route_on,
        first_of_product=np.searchsorted(
            arrays.product[by_product], range(len(plant.products) + 1)
        ),
        routes_by_product=by_product,
        odds=odds / odds[-1],
    )


def _new_candidate(plant: Plant, seed: int) -> Candidate:
    arrays, cells = plant.arrays, plant.arrays.capacity.size
    order = np.zeros((cells, np.diff(arrays.first_route).max() + 2), dtype=np.int64)
    free_first = np.zeros(arrays.capacity.shape, dtype=bool)
    free_first[:, 0] = arrays.initial_route < 0
    return Candidate(
        order=order,
        length=np.zeros(cells, dtype=np.int64),
        old_order=order.copy(),
        old_length=np.zeros(cells, dtype=np.int64),
        touched=np.zeros(cells + 1, dtype=np.int64),
        cost=np.minimum(arrays.changeover_cost, FORBIDDEN),
        minutes=np.nan_to_num(arrays.changeover_minutes, posinf=0),
        minute_price=np.zeros(cells),
        free_first=free_first.ravel(),
        random=np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64),
        periods=plant.period_count,
    )


def _new_changes(plant: Plant, scenarios: ScenarioSet) -> Changes:
    cells, lots = plant.arrays.capacity.size, plant.arrays.blocked.size
    return Changes(
        state=np.zeros(plant.arrays.blocked.shape, dtype=np.int8),
        minutes=np.zeros(cells),
        cost=np.zeros(cells),
        new_minutes=np.zeros(cells),
        new_cost=np.zeros(cells),
        lots=np.zeros(lots + 1, dtype=np.int64),
        old_state=np.zeros(lots + 1, dtype=np.int8),
        products=np.zeros(len(plant.products) + 1, dtype=np.int64),
        slowest=scenarios.minutes_per_unit.max(axis=0),
        all_minutes=scenarios.minutes_per_unit,
    )


def _new_edits(recourse: Recourse) -> Edits:
    columns, rows = len(recourse.cost), len(recourse.rhs)
    return Edits(
        counts=np.zeros(2, dtype=np.int64),
        column=np.zeros(columns, dtype=np.int64),
        lower=np.zeros(columns),
        upper=np.zeros(columns),
        row=np.zeros(rows, dtype=np.int64),
        rhs=np.zeros(rows),
    )


def _new_sample(plant: Plant, recourse: Recourse, sample: ScenarioSet) -> anneal.Sample:
    arrays, size = plant.arrays, sample.size
    room = production_room(plant, np.zeros_like(arrays.capacity))
    return anneal.Sample(
        weight=sample.probability,
        demand=sample.demand.reshape(size, -1),
        minutes=sample.minutes_per_unit.reshape(size, -1),
        bases=new_pool(recourse, size),
        saved=new_pool(recourse, size),
        prices=Prices(*(np.zeros((size, *part.shape)) for part in new_prices(arrays))),
        product_costs=np.zeros((size, len(plant.products))),
        screened=np.zeros(size),
        most=room[arrays.machine] / sample.minutes_per_unit.min(axis=0),
        whole_lots=np.ones_like(room),
    )
