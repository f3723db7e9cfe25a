"""Reorders sequences, at no cost, so that components are made before their parents need them."""

from collections.abc import Callable, Iterator
from math import isclose

from models.arrays import Floats
from models.orders.waiting import EvenPace, Feed, Work, timed, work_by_period
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequence, Sequences, path_total

_TIMED_LOTS = 100_000  # over all trials


def components_first(
    plant: Plant,
    mean: ScenarioSet,
    sequences: Sequences,
    quantity: Floats,
    should_stop: Callable[[], bool],
) -> Sequences:
    """`quantity` [R, T] are the likely lots. Every changeover total stays, and so do they."""
    if not plant.has_components:
        return sequences
    by_period = [list(own) for own in zip(*sequences, strict=True)]
    ordering = _Ordering(plant, should_stop)
    for work, own in zip(work_by_period(plant, mean, quantity), by_period, strict=True):
        own[: plant.line_count] = ordering.best(work, own[: plant.line_count])
    return tuple(zip(*by_period, strict=True))


class _Ordering:
    def __init__(self, plant: Plant, should_stop: Callable[[], bool]) -> None:
        self._plant, self._should_stop, self._work_left = plant, should_stop, _TIMED_LOTS

    def best(self, work: Work, sequences: list[Sequence]) -> list[Sequence]:
        late = [] if self._is_over() else self._late(work, sequences)
        while late:
            trials = (
                (trial, self._late(work, trial))
                for trial in self._reorderings(work.period, sequences, late)
            )
            better = next((pair for pair in trials if len(pair[1]) < len(late)), None)
            if better is None:
                break
            sequences, late = better
        return sequences

    def _is_over(self) -> bool:
        return self._work_left < 0 or self._should_stop()

    def _late(self, work: Work, sequences: list[Sequence]) -> list[Feed]:
        plant = self._plant
        paces = [EvenPace(work.span(plant, m, own)) for m, own in enumerate(sequences)]
        feeds = timed(plant, work, sequences, paces).feeds
        self._work_left -= sum(map(len, sequences))
        return [feed for feed in feeds if feed.timing == "too_late"]

    def _reorderings(
        self, period: int, sequences: list[Sequence], late: list[Feed]
    ) -> Iterator[list[Sequence]]:
        """A component goes earlier or its parent later, the furthest first."""
        moves = [(feed.source, -1) for feed in late] + [(feed.parent, 1) for feed in late]
        for route, direction in dict.fromkeys(moves):
            machine = int(self._plant.arrays.machine[route])
            present = sequences[machine]
            rest, place = tuple(r for r in present if r != route), present.index(route)
            for new in range(place) if direction < 0 else range(len(rest), place, -1):
                if self._is_over():
                    return
                moved = (*rest[:new], route, *rest[new:])
                if self._is_alike(machine, period, present, moved):
                    yield [*sequences[:machine], moved, *sequences[machine + 1 :]]

    def _is_alike(self, machine: int, period: int, old: Sequence, new: Sequence) -> bool:
        plant, arrays = self._plant, self._plant.arrays
        may_start = arrays.starts_clean[machine] or (
            plant.first_lot_starts(machine, period) and not arrays.blocked[old[0], period]
        )
        may_end = arrays.starts_clean[machine] or period + 1 == plant.period_count
        return bool(
            not arrays.pinned[machine, period]
            and (may_start or new[0] == old[0])
            and (may_end or new[-1] == old[-1])
            and all(
                isclose(path_total(table, old), path_total(table, new), rel_tol=1e-12)
                for table in (arrays.changeover_cost, arrays.changeover_minutes)
            )
        )
