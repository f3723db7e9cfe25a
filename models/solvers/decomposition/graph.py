"""Lists the sequences worth trying, as a graph whose paths are the valid schedules."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from models.kernels.tree import Graph
from models.plant.plant import Plant
from models.plant.rules import first_fault
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CARRIED, STARTED, Sequence, path_total, started
from models.solvers.decomposition.size import more_minutes_may_help

Arc = tuple[int, int, Sequence]  # machine, period, sequence
Label = tuple[float, float, Sequence]  # cost, minutes, sequence


def _sequences(plant: Plant, machine: int, interrupted: Callable[[], bool]) -> list[Sequence]:
    """Leaves out those that another order of the same products, with the same ends, beats."""
    arrays, routes = plant.arrays, plant.routes(machine)
    cost, minutes = arrays.changeover_cost, arrays.changeover_minutes
    labels: list[Label] = [(cost[r, r], minutes[r, r], (r,)) for r in routes]
    kept, keep_slower = list(labels), more_minutes_may_help(plant, machine)
    rivals: dict[object, list[Label]]
    for _ in range(arrays.longest_sequence[machine] - 1):
        rivals = defaultdict(list)
        for so_far, used, sequence in labels:
            if interrupted():
                return []
            for route in routes:
                step = sequence[-1], route
                if route not in sequence and np.isfinite(cost[step]):
                    longer = (*sequence, route)
                    label = (so_far + cost[step], used + minutes[step], longer)
                    rivals[sequence[0], frozenset(longer), route].append(label)
        labels = [label for group in rivals.values() for label in _unbeaten(group, keep_slower)]
        kept += labels
    if arrays.starts_clean[machine]:  # its ends lead nowhere
        rivals = defaultdict(list)
        for label in [(0.0, 0.0, ()), *kept]:
            rivals[frozenset(label[2])].append(label)
        kept = [label for group in rivals.values() for label in _unbeaten(group, keep_slower)]
    return [sequence for _, _, sequence in kept]


def _unbeaten(group: list[Label], keep_slower: bool) -> Iterator[Label]:
    seen: set[float] = set()
    for label in sorted(group):
        minutes = label[1]
        if minutes not in seen and (keep_slower or all(minutes < other for other in seen)):
            seen.add(minutes)
            yield label


def _layers(
    plant: Plant, scenarios: ScenarioSet, machine: int, interrupted: Callable[[], bool]
) -> list[list[Sequence]]:
    """By period, the valid sequences from which the horizon can be completed."""
    sequences = _sequences(plant, machine, interrupted)
    layers: list[list[Sequence]] = []
    ends, initial = set(plant.routes(machine)), plant.arrays.initial_route[machine]
    is_clean = plant.arrays.starts_clean[machine]
    for period in reversed(range(plant.period_count)):
        is_pinned, pin = plant.arrays.pinned[machine, period], plant.pin(machine, period)
        layer = [
            sequence
            for sequence in ([pin] if is_pinned else [] if interrupted() else sequences)
            if (is_clean or sequence[-1] in ends)
            and (period > 0 or initial < 0 or initial == sequence[0])
            and first_fault(plant, scenarios, machine, period, sequence) is None
        ]
        ends = {sequence[0] for sequence in layer if sequence}
        layers.insert(0, layer)
    return layers


def build_graph(
    plant: Plant, scenarios: ScenarioSet, interrupted: Callable[[], bool]
) -> tuple[Graph, list[Arc]] | None:
    """Machines follow one another. None if interrupted."""
    leaving: dict[tuple[int, int, int], list[Arc]] = {}

    def node(machine: int, period: int, setup: Sequence) -> tuple[int, int, int]:
        if period == plant.period_count:
            return machine + 1, 0, -1
        return (
            machine,
            period,
            setup[0] if period and not plant.arrays.starts_clean[machine] else -1,
        )

    for machine in range(len(plant.machines)):
        for period, layer in enumerate(_layers(plant, scenarios, machine, interrupted)):
            for sequence in layer:
                origin = node(machine, period, sequence[:1])
                leaving.setdefault(origin, []).append((machine, period, sequence))
    if interrupted():
        return None
    leaving[len(plant.machines), 0, -1] = []
    number = {key: place for place, key in enumerate(leaving)}
    arcs = [arc for group in leaving.values() for arc in group]
    lots = [_lots(plant, *arc) for arc in arcs]
    flat = np.array([lot for group in lots for lot in group], dtype=np.int64).reshape(-1, 2)
    graph = Graph(
        first_arc=np.cumsum([0, *map(len, leaving.values())]),
        target=np.array([number[node(m, t + 1, sequence[-1:])] for m, t, sequence in arcs]),
        machine=np.array([machine for machine, _, _ in arcs]),
        period=np.array([period for _, period, _ in arcs]),
        cost=np.array([path_total(plant.arrays.changeover_cost, arc[2]) for arc in arcs]),
        minutes=np.array([path_total(plant.arrays.changeover_minutes, arc[2]) for arc in arcs]),
        first_lot=np.cumsum([0, *map(len, lots)]),
        lot_route=flat[:, 0].copy(),
        lot_state=flat[:, 1].copy(),
    )
    return graph, arcs


def _lots(plant: Plant, machine: int, period: int, sequence: Sequence) -> list[tuple[int, int]]:
    owing = started(plant, machine, period, sequence)
    return [
        (route, STARTED if route in owing else CARRIED)
        for route in sequence
        if not plant.arrays.blocked[route, period]
    ]
