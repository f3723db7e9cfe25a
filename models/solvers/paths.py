"""Keeps a machine on course for its pinned sequences, and says why where it cannot be."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain

import numpy as np

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.rules import first_fault
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequence
from models.schema import RuleConflict

CLEAN = -1  # in place of a setup


class Paths:
    """For each period, the setups from which the rest of the horizon can be run validly."""

    def __init__(self, plant: Plant, scenarios: ScenarioSet, machine: int) -> None:
        self._plant, self._scenarios, self._machine = plant, scenarios, machine
        self._routes = plant.routes(machine)
        self._is_clean = plant.arrays.starts_clean[machine]
        # fallback[t][route] is a valid sequence from that setup, or from CLEAN, to a viable one.
        self.fallback: list[dict[int, Sequence]] = [{} for _ in plant.periods]
        initial = int(plant.arrays.initial_route[machine])
        for period in reversed(range(plant.period_count)):
            sources = [initial] if period == 0 and initial >= 0 else list(self._routes)
            for source in [CLEAN] if self._is_clean else sources:
                options = (s for s in self._options(period, source) if self.allows(period, s))
                if (sequence := next(options, None)) is not None:
                    self.fallback[period][source] = sequence
            if not self.fallback[period]:
                raise RuleConflict(f"{plant.where(machine, period)}: {self._why(period, sources)}.")

    def allows(self, period: int, sequence: Sequence) -> bool:
        leads_on = self._is_clean or sequence[-1] in self._targets(period)
        return bool(leads_on and self._fault(period, sequence) is None)

    def plainest(self, period: int, carried: Sequence) -> Sequence:
        """A valid sequence that starts with `carried`, or with a setup of its own choice."""
        by_setup = self.fallback[period]
        return by_setup[
            carried[0] if carried else min(by_setup, key=self._plant.arrays.min_lot.item)
        ]

    def carried(self, sequence: Sequence) -> Sequence:
        """What the next period starts with."""
        return () if self._is_clean else sequence[-1:]

    def _fault(self, period: int, sequence: Sequence) -> str | None:
        return first_fault(self._plant, self._scenarios, self._machine, period, sequence)

    def _targets(self, period: int) -> range | dict[int, Sequence]:
        return self._routes if period + 1 == len(self.fallback) else self.fallback[period + 1]

    def _options(self, period: int, source: int) -> Iterator[Sequence]:
        if self._plant.arrays.pinned[self._machine, period]:
            is_first = source == CLEAN or self._plant.arrays.pinned_place[source, period] == 0
            return iter([self._plant.pin(self._machine, period)] if is_first else [])
        if source == CLEAN:
            return chain([()], ((route,) for route in self._routes))
        return chain([(source,)], self._quickest_paths(period, source))

    def _quickest_paths(self, period: int, source: int) -> Iterator[Sequence]:
        """To each target, by ever more changeovers, counting the minimum lots on the way."""
        arrays, routes = self._plant.arrays, self._routes
        block = slice(routes.start, routes.stop)
        lot_minutes = self._lot_minutes[:, period]
        first, targets = source - routes.start, self._targets(period)
        minutes = np.full(len(routes), np.inf)
        minutes[first], reached = 0, np.array([first])
        paths: list[Sequence] = [(source,)]  # to those that the last changeover reached sooner
        for _ in range(arrays.longest_sequence[self._machine] - 1):
            step = arrays.changeover_minutes[routes.start + reached, block] + lot_minutes
            through = minutes[reached, None] + step
            reached = np.flatnonzero(through.min(axis=0) < minutes)
            if not reached.size:
                return
            ways = zip(through.argmin(axis=0)[reached].tolist(), reached.tolist(), strict=True)
            paths = [(*paths[before], routes[k]) for before, k in ways]
            minutes = np.minimum(minutes, through.min(axis=0))
            yield from (path for path in paths if path[-1] in targets)

    @cached_property
    def _lot_minutes(self) -> Floats:
        """[routes, T] of a minimum lot at the slowest speed; infinite where it is blocked."""
        arrays, block = self._plant.arrays, slice(self._routes.start, self._routes.stop)
        slowest = self._scenarios.minutes_per_unit[:, block].max(axis=0)
        return np.where(arrays.blocked[block], np.inf, arrays.min_lot[block, None] * slowest)

    def _why(self, period: int, sources: list[int]) -> str:
        plant = self._plant
        if self._is_clean:
            *_, last = self._options(period, CLEAN)
            fault = self._fault(period, last)
            if plant.arrays.pinned[self._machine, period]:
                return f"pinned_sequences has {plant.sequence_text(last)}, but {fault}"
            return f"min_utilization needs a lot, but no product can start: {fault}"
        targets = list(self._targets(period))
        needed = " or ".join(f"'{plant.product_of(route)}'" for route in targets[:5])
        needs = f"pinned_sequences or blocked_periods of later periods need it to end on {needed}"
        if pin := plant.pin(self._machine, period):
            pinned = f"pinned_sequences has {plant.sequence_text(pin)}"
            if pin[0] not in sources:
                return f"{pinned}, but initial_setup is '{plant.product_of(sources[0])}'"
            return f"{pinned}, but {self._fault(period, pin) or needs}"
        source = next((route for route in sources if route in targets), sources[0])
        if source in targets:
            return self._fault(period, (source,)) or needs
        return f"{needs}, but {self._fault(period, (source, targets[0]))}"
