"""Schedules as route numbers, and what the lots need to know of one."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import Bytes, Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.schema.result import Schedule

Sequence = tuple[int, ...]  # routes, starting with the one carried in
Sequences = tuple[tuple[Sequence, ...], ...]  # by machine and period

# The state of a lot. One that follows a changeover owes its minimum.
CLOSED, CARRIED, STARTED = 0, 1, 2

MINUTE_TOLERANCE = 1e-9  # as a share of capacity


class Setups(NamedTuple):
    state: Bytes  # [R, T]
    minutes: Floats  # [M, T] spent on changeovers
    cost: float


class Lots(NamedTuple):
    regular: Floats  # [S, R, T]
    overtime: Floats  # [S, R, T]


def path_total(table: Floats, sequence: Sequence) -> float:
    return float(sum(map(table.item, pairwise(sequence))))


def started(plant: Plant, machine: int, period: int, sequence: Sequence) -> Sequence:
    """The routes of a sequence that owe their minimum lot."""
    return sequence if period == 0 and plant.first_setup_needs_lot(machine) else sequence[1:]


def setups_of(plant: Plant, sequences: Sequences) -> Setups:
    arrays = plant.arrays
    state = np.zeros((plant.route_count, plant.period_count), dtype=np.int8)
    minutes = np.zeros_like(arrays.capacity)
    cost = 0.0
    for machine, by_period in enumerate(sequences):
        for period, sequence in enumerate(by_period):
            state[sequence[0], period] = CARRIED
            for route in started(plant, machine, period, sequence):
                state[route, period] = STARTED
            minutes[machine, period] = path_total(arrays.changeover_minutes, sequence)
            cost += path_total(arrays.changeover_cost, sequence)
    state[arrays.blocked] = CLOSED
    return Setups(state, minutes, cost)


def production_room(plant: Plant, changeover_minutes: Floats | float = 0) -> Floats:
    """[M, T] most minutes of production, overtime included."""
    arrays = plant.arrays
    regular = np.maximum(arrays.capacity - changeover_minutes, 0)
    share = arrays.regular_share[:, None]
    by_ratio = np.divide(regular, share, out=np.full_like(regular, np.inf), where=share > 0)
    return np.minimum(by_ratio, regular + arrays.overtime_limit)


def min_lot_share(plant: Plant, scenarios: ScenarioSet, setups: Setups) -> Floats:
    """[S, M, T] share of a period's minimum lots that fits: 1 unless the line runs too slowly."""
    lots = plant.arrays.min_lot[:, None] * (setups.state == STARTED)
    needed = plant.sum_by_machine(scenarios.minutes_per_unit * lots)
    room = production_room(plant, setups.minutes)
    return np.divide(room, needed, out=np.ones_like(needed), where=needed > room)


def named(plant: Plant, sequences: Sequences) -> Schedule:
    return {
        machine: [[plant.product_of(route) for route in sequence] for sequence in by_period]
        for machine, by_period in zip(plant.machines, sequences, strict=True)
    }
