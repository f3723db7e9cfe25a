"""Schedules as route numbers, and what the lots need to know of one."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import Bytes, Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.schema.result import Schedule

Sequence = tuple[int, ...]  # routes, starting with the one carried in unless the machine is clean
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
    return float(sum(map(table.item, pairwise(sequence[:1] + sequence))))


def usual_cost(changeover_costs: Floats) -> float:
    """The median of those that are allowed and not free, or 0."""
    paid = changeover_costs[np.isfinite(changeover_costs) & (changeover_costs > 0)]
    return float(np.median(paid)) if len(paid) else 0.0


def changed_to(plant: Plant, machine: int, sequence: Sequence) -> Sequence:
    """The routes of a sequence that follow a changeover, or the start of a clean machine."""
    return sequence if plant.arrays.starts_clean[machine] else sequence[1:]


def started(plant: Plant, machine: int, period: int, sequence: Sequence) -> Sequence:
    """The routes of a sequence that owe their minimum lot."""
    return sequence if plant.first_lot_starts(machine, period) else sequence[1:]


def setups_of(plant: Plant, sequences: Sequences) -> Setups:
    arrays = plant.arrays
    state = np.zeros((plant.route_count, plant.period_count), dtype=np.int8)
    minutes = np.zeros_like(arrays.capacity)
    cost = 0.0
    for machine, by_period in enumerate(sequences):
        for period, sequence in enumerate(by_period):
            if sequence:
                state[sequence[0], period] = CARRIED
            for route in started(plant, machine, period, sequence):
                state[route, period] = STARTED
            minutes[machine, period] = path_total(arrays.changeover_minutes, sequence)
            cost += path_total(arrays.changeover_cost, sequence)
    state[arrays.blocked] = CLOSED
    return Setups(state, minutes, cost)


def production_room(
    plant: Plant, changeover_minutes: Floats | float = 0, capacity: Floats | None = None
) -> Floats:
    """[..., M, T] most minutes of production, overtime included; by default at mean downtime."""
    arrays = plant.arrays
    regular = np.maximum(
        (arrays.capacity if capacity is None else capacity) - changeover_minutes, 0
    )
    share = arrays.regular_share[:, None]
    by_ratio = np.divide(regular, share, out=np.full_like(regular, np.inf), where=share > 0)
    return np.minimum(by_ratio, regular + arrays.overtime_limit)


def min_lot_share(plant: Plant, scenarios: ScenarioSet, setups: Setups) -> Floats:
    """[S, M, T] share of a period's minimum lots that fits: 1 unless the line runs too slowly."""
    lots = plant.arrays.min_lot[:, None] * (setups.state == STARTED)
    needed = plant.sum_by_machine(scenarios.minutes_per_unit * lots)
    room = production_room(plant, setups.minutes)
    return np.divide(room, needed, out=np.ones_like(needed), where=needed > room)


def setup_share(plant: Plant, scenarios: ScenarioSet) -> Floats:
    """[S, M, T] share of its changeover minutes and minimum lots that a sequence owes.

    It is below 1 where a breakdown leaves less time than some sequence could need for them. So a
    breakdown costs production, and never makes a schedule invalid.
    """
    arrays = plant.arrays
    if not arrays.breaks_down.any():
        return np.broadcast_to(1.0, scenarios.capacity.shape)
    entry = np.nan_to_num(arrays.changeover_minutes, posinf=0).max(axis=0)
    by_lot = entry[:, None] + arrays.min_lot[:, None] * scenarios.minutes_per_unit
    most = np.minimum(plant.sum_by_machine(by_lot), arrays.capacity)
    is_short = (scenarios.capacity < most) & arrays.breaks_down[:, None]
    return np.divide(scenarios.capacity, most, out=np.ones_like(most), where=is_short)


def named(plant: Plant, sequences: Sequences) -> Schedule:
    """Without the suppliers."""
    return {
        machine: [[plant.product_of(route) for route in sequence] for sequence in by_period]
        for machine, by_period in zip(plant.machines, sequences[: plant.line_count], strict=False)
    }
