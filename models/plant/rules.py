"""The rules that a schedule must obey whatever its lots."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from models.arrays import Flags, Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import (
    MINUTE_TOLERANCE,
    Sequence,
    Sequences,
    changed_to,
    path_total,
    started,
)


def schedule_faults(plant: Plant, sequences: Sequences) -> Iterator[tuple[int, int, str]]:
    """Each broken rule, with its machine and period."""
    for machine, by_period in enumerate(sequences):
        carried = int(plant.arrays.initial_route[machine])
        for period, sequence in enumerate(by_period):
            if carried >= 0 and sequence[:1] != (carried,):
                name = plant.product_of(carried)
                yield machine, period, f"must start with '{name}', the product carried in"
            for fault in sequence_faults(plant, machine, period, sequence):
                yield machine, period, fault
            carried = -1 if plant.arrays.starts_clean[machine] else sequence[-1]


def sequence_faults(plant: Plant, machine: int, period: int, sequence: Sequence) -> Iterator[str]:
    arrays = plant.arrays
    if len(set(sequence)) < len(sequence):
        yield "a product appears twice"
    elif len(sequence) > (longest := arrays.longest_sequence[machine]):
        yield f"{len(sequence)} lots exceed max_lots_per_period ({longest})"
    if arrays.pinned[machine, period] and sequence != (pin := plant.pin(machine, period)):
        yield f"differs from pinned_sequences ({plant.sequence_text(pin)})"
    minutes = path_total(arrays.changeover_minutes, sequence)
    for pair in pairwise(sequence if minutes == np.inf else ()):
        if arrays.changeover_minutes[pair] == np.inf:
            yield f"the changeover {plant.sequence_text(pair)} is forbidden"
    for route in _where(arrays.blocked[:, period], started(plant, machine, period, sequence)):
        if route in changed_to(plant, machine, sequence) or arrays.min_lot[route] > 0:
            yield f"'{plant.product_of(route)}' has this period among its blocked_periods"
    capacity = arrays.capacity[machine, period]
    if capacity * (1 + MINUTE_TOLERANCE) < minutes < np.inf:
        source = plant.capacity_name(machine)
        yield f"changeovers take {minutes:,.6g} minutes; {source} leaves {capacity:,.6g}"


def load_faults(
    plant: Plant, scenarios: ScenarioSet, machine: int, period: int, sequence: Sequence
) -> Iterator[str]:
    """Why no lots can fill this otherwise valid sequence in every scenario."""
    arrays = plant.arrays
    capacity = arrays.capacity[machine, period]
    if not sequence or (len(sequence) == 1 and arrays.blocked[sequence[0], period]):
        if arrays.min_utilization[machine] * capacity > 0:
            stopped = (f"while blocked_periods stops '{plant.product_of(r)}'" for r in sequence)
            yield f"min_utilization cannot be met {next(stopped, 'with no lot')}"
        return
    owing = _where(arrays.min_lot, started(plant, machine, period, sequence))
    if owing:
        work = (scenarios.minutes_per_unit[:, owing, period] @ arrays.min_lot[owing]).max()
        regular_work = max(
            work * arrays.regular_share[machine], work - arrays.overtime_limit[machine, period]
        )
        minutes = regular_work + path_total(arrays.changeover_minutes, sequence)
        if minutes > capacity * (1 + MINUTE_TOLERANCE):
            yield (
                f"changeovers and min_lot need up to {minutes:,.6g} minutes, "
                f"but {plant.capacity_name(machine)} leaves {capacity:,.6g}"
            )


def _where(by_route: Flags | Floats, routes: Sequence) -> list[int]:
    """Those whose figure is not zero. Most plants have none at all."""
    return list(filter(by_route.item, routes)) if np.count_nonzero(by_route) else []


def first_fault(
    plant: Plant, scenarios: ScenarioSet, machine: int, period: int, sequence: Sequence
) -> str | None:
    return next(sequence_faults(plant, machine, period, sequence), None) or next(
        load_faults(plant, scenarios, machine, period, sequence), None
    )
