"""Builds the arrays in which a schedule is edited, and reads schedules in and out of them."""

from collections.abc import Mapping

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.kernels.bill_lines import bill_lines
from models.kernels.search.candidate import FORBIDDEN, NOWHERE, Candidate
from models.kernels.search.changes import Changes
from models.kernels.search.choices import Choices
from models.plant.plant import Plant
from models.plant.schedule import MINUTE_TOLERANCE, Sequences


def cumulative(odds_by_kind: Mapping[int, float]) -> Floats:
    odds = np.cumsum([odds_by_kind.get(kind, 0) for kind in range(max(odds_by_kind) + 1)])
    return np.asarray(odds / odds[-1])


def new_choices(plant: Plant, odds_by_kind: Mapping[int, float]) -> Choices:
    """With each route in a family of its own."""
    arrays = plant.arrays
    route_on = np.full((len(plant.machines), len(plant.products)), NOWHERE)
    route_on[arrays.machine, arrays.product] = np.arange(plant.route_count)
    routes = np.argsort(arrays.product, kind="stable")
    first = np.searchsorted(arrays.product[routes], range(len(plant.products) + 1))
    ranges = np.column_stack([arrays.first_route, arrays.last_route])
    made = arrays.components.copy()
    made[:, arrays.product[arrays.is_supplier[arrays.machine]]] = 0
    return Choices(
        arrays.machine,
        arrays.product,
        route_on,
        first,
        routes,
        ranges,
        arrays.longest_sequence,
        arrays.capacity.ravel(),
        np.arange(plant.route_count),
        bill_lines(made.T - made),
        arrays.lead_time,
        np.zeros((2, np.bincount(arrays.machine).max() + 3), dtype=np.int64),
        cumulative(odds_by_kind),
    )


def new_candidate(plant: Plant, seed: int) -> Candidate:
    arrays, cells = plant.arrays, plant.arrays.capacity.size
    order = np.zeros((cells, np.bincount(arrays.machine).max() + 2), dtype=np.int64)
    clean = np.repeat(arrays.starts_clean, plant.period_count)
    free_first = clean.reshape(arrays.capacity.shape).copy()
    free_first[:, 0] = arrays.initial_route < 0
    longest = arrays.capacity.max(axis=1)[arrays.machine] * (1 + MINUTE_TOLERANCE)
    return Candidate(
        order=order,
        length=np.zeros(cells, dtype=np.int64),
        old_order=order.copy(),
        old_length=np.full(cells, NOWHERE),
        touched=np.zeros(cells + 1, dtype=np.int64),
        cost=np.where(arrays.changeover_minutes <= longest, arrays.changeover_cost, FORBIDDEN),
        minutes=np.nan_to_num(arrays.changeover_minutes, posinf=0),
        minute_price=np.zeros(cells),
        free_first=free_first.ravel(),
        clean=clean,
        random=np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64),
        periods=plant.period_count,
    )


def new_changes(
    plant: Plant, starting_matters: Flags, all_minutes: Floats, touched: Ints
) -> Changes:
    cells, lots = plant.arrays.capacity.size, plant.arrays.blocked.size
    return Changes(
        state=np.zeros(lots, dtype=np.int8),
        old_state=np.zeros(lots, dtype=np.int8),
        minutes=np.zeros(cells),
        cost=np.zeros(cells),
        new_minutes=np.zeros(cells),
        new_cost=np.zeros(cells),
        cells=touched,
        lots=np.zeros(lots + 1, dtype=np.int64),
        products=np.zeros(len(plant.products) + 1, dtype=np.int64),
        starting_matters=starting_matters,
        slowest=all_minutes.max(axis=0),
        all_minutes=all_minutes,
    )


def write_sequences(candidate: Candidate, sequences: Sequences) -> None:
    for cell, sequence in enumerate(s for by_period in sequences for s in by_period):
        candidate.length[cell], candidate.order[cell, : len(sequence)] = len(sequence), sequence


def read_sequences(order: Ints, length: Ints, periods: int) -> Sequences:
    cells = [tuple(routes[:n]) for routes, n in zip(order.tolist(), length.tolist(), strict=True)]
    return tuple(tuple(cells[k : k + periods]) for k in range(0, len(cells), periods))
