"""Within a period, when each order can start, since its components have to be made first.

A machine waits only for as long as it has time to spare, so waiting never changes a quantity or a
cost. An order waits for the end of its component's order if it can. Otherwise it starts while that
runs, and takes the units as they are made.
"""

from collections import defaultdict
from collections.abc import Sequence as Listed
from typing import Literal, NamedTuple, Protocol

import numpy as np

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequence
from models.pricing.audit import stock_levels

Timing = Literal["before", "as_made", "too_late"]
_SPECK = 1e-6  # of a quantity, or of the period
_HEAD_START = 0.02  # of the units that an order takes as they are made


class Pace(Protocol):
    """Relates one machine's working minutes to the time that all machines share."""

    @property
    def minutes(self) -> float:
        """That its sequence may fill."""

    def moment(self, minute: float, is_start: bool) -> float: ...

    def minute(self, moment: float) -> float: ...


class EvenPace(NamedTuple):
    minutes: float
    first: float = 0.0
    last: float = 1.0

    def moment(self, minute: float, is_start: bool) -> float:
        return self.first + (self.last - self.first) * minute / (self.minutes or 1.0)

    def minute(self, moment: float) -> float:
        return (moment - self.first) / ((self.last - self.first) or 1.0) * self.minutes


class Feed(NamedTuple):
    """Units that one lot takes from another of the same period."""

    parent: int  # route
    source: int
    units: float
    timing: Timing
    minutes_late: float  # of the parent's machine


class Timed(NamedTuple):
    clock: dict[int, tuple[float, float]]  # by route, the minutes of its start and end
    feeds: list[Feed]


class Work(NamedTuple):
    """One period's orders, at mean speed."""

    period: int
    quantity: Floats  # [R]
    minutes: Floats  # [R] of the whole lot
    in_stock: Floats  # [N] before any of them is made

    def clock(self, plant: Plant, sequence: Sequence) -> Floats:
        """[lots, 2] the minutes at which each starts and ends, if none waits."""
        routes = list(sequence)
        changeovers = plant.arrays.changeover_minutes[routes[:1] + routes[:-1], routes]
        return np.column_stack([changeovers, self.minutes[routes]]).cumsum().reshape(-1, 2)

    def span(self, plant: Plant, machine: int, sequence: Sequence) -> float:
        """The machine's regular minutes, with the overtime that it needs."""
        busy = self.clock(plant, sequence)[-1, 1] if sequence else 0.0
        return float(max(plant.arrays.capacity[machine, self.period], busy))


def work_by_period(plant: Plant, mean: ScenarioSet, quantity: Floats) -> list[Work]:
    """`quantity` is [R, first periods]."""
    arrays, count = plant.arrays, quantity.shape[1]
    made = np.pad(quantity, ((0, 0), (0, plant.period_count - count)))
    flow = stock_levels(plant, mean, made[None])
    before = np.column_stack([np.maximum(arrays.opening_stock, 0), flow.stored[0, :, :-1]])
    at_once = plant.sum_by_product(made) * arrays.good_share * (arrays.lead_time == 0)[:, None]
    in_stock = np.maximum(before + flow.arrivals[0] - at_once, 0)
    minutes = made * mean.minutes_per_unit[0]
    return [Work(t, made[:, t], minutes[:, t], in_stock[:, t]) for t in range(count)]


def timed(plant: Plant, work: Work, sequences: Listed[Sequence], paces: Listed[Pace]) -> Timed:
    """`sequences` and `paces` are those of the real machines."""
    overlapping: set[int] = set()
    while True:
        found = _Dispatch(plant, work, sequences, paces, overlapping).run()
        late = {int(plant.arrays.machine[f.parent]) for f in found.feeds if f.timing == "too_late"}
        if not late or len(overlapping) == len(sequences):
            return found
        # The time may have been lost by another machine, which waited for whole lots.
        overlapping |= set(range(len(sequences))) if late <= overlapping else late


class _Share(NamedTuple):
    """Of a source's output, from and to which part (0 to 1); and the same of the parent's need."""

    source: int
    units: float
    made: tuple[float, float]
    needed: tuple[float, float]


class _Dispatch:
    """Starts the order that can start soonest, again and again. Each takes the earliest units."""

    def __init__(
        self,
        plant: Plant,
        work: Work,
        sequences: Listed[Sequence],
        paces: Listed[Pace],
        overlapping: set[int],
    ) -> None:
        self._arrays, self._work, self._sequences = plant.arrays, work, sequences
        self._paces, self._overlapping = paces, overlapping
        self._planned = [work.clock(plant, sequence).tolist() for sequence in sequences]
        self._place, self._waited = [0] * len(sequences), [0.0] * len(sequences)
        self._clock: dict[int, tuple[float, float]] = {}
        self._sources: dict[int, list[int]] = defaultdict(list)  # by product, as they start
        self._taken = np.zeros_like(work.in_stock)
        self._first_unit: dict[tuple[int, int], float] = {}  # by parent's route and component
        self._needs = {r: self._needs_of(r) for sequence in sequences for r in sequence}
        for route in plant.arrays.first_route[plant.line_count :].tolist():
            self._offer(route)
        self._reserve_stock()

    def _needs_of(self, route: int) -> dict[int, float]:
        units = self._arrays.components[self._arrays.product[route]] * self._work.quantity[route]
        return {part: units.item(part) for part in np.flatnonzero(units).tolist()}

    def _output(self, route: int) -> float:
        good = self._arrays.good_share[self._arrays.product[route], self._work.period]
        return float(self._work.quantity[route] * good)

    def _offer(self, route: int) -> None:
        product = int(self._arrays.product[route])
        if self._arrays.lead_time[product] == 0 and self._output(route) > 0:
            self._sources[product].append(route)

    def _claim(self, route: int, part: int) -> None:
        if (route, part) not in self._first_unit:
            self._first_unit[route, part] = self._taken.item(part)
            self._taken[part] += self._needs[route][part]

    def _reserve_stock(self) -> None:
        """For orders that run before their component on the same machine, and so cannot wait."""
        for sequence in self._sequences:
            products = self._arrays.product[list(sequence)].tolist()
            for place, route in enumerate(sequence):
                for part in self._needs[route].keys() & products[place + 1 :]:
                    if self._taken[part] + self._needs[route][part] <= self._work.in_stock[part]:
                        self._claim(route, part)

    def _shares(self, route: int) -> tuple[list[_Share], bool]:
        """What it takes from the lots that have started, and whether those are enough."""
        shares, is_enough = [], True
        for part, need in self._needs[route].items():
            first = self._first_unit.get((route, part), self._taken.item(part))
            reached = self._work.in_stock.item(part)
            for source in self._sources[part]:
                output = self._output(source)
                low, high = max(first, reached), min(first + need, reached + output)
                if high - low > _SPECK * need:
                    made = (low - reached) / output, (high - reached) / output
                    needed = (low - first) / need, (high - first) / need
                    shares.append(_Share(source, high - low, made, needed))
                reached += output
            is_enough &= first + need - reached <= _SPECK * need
        return shares, is_enough

    def _earliest(self, route: int, share: _Share, overlaps: bool) -> float:
        """The minute from which the order can start, on its own machine."""
        machines = self._arrays.machine
        if self._arrays.is_supplier[machines[share.source]]:
            return 0.0
        own, other = self._paces[machines[route]], self._paces[machines[share.source]]
        start, end = self._clock[share.source]

        def ready(part: float) -> float:
            return float(own.minute(other.moment(start + part * (end - start), False)))

        if not overlaps:
            return ready(1.0)
        (first, last), length = share.made, self._work.minutes.item(route)
        marks = ready(first + _HEAD_START * (last - first)), ready(last)
        return max(mark - part * length for mark, part in zip(marks, share.needed, strict=True))

    def _next_start(self, machine: int) -> tuple[bool, float, int, float]:
        """Whether its next order lacks a source, its moment, the machine, and its minute."""
        place, planned, pace = self._place[machine], self._planned[machine], self._paces[machine]
        route = self._sequences[machine][place]
        shares, is_enough = self._shares(route)
        latest = planned[place][0] + max(pace.minutes - planned[-1][1], 0)
        start = planned[place][0] + self._waited[machine]
        for share in shares:
            ready = self._earliest(route, share, machine in self._overlapping)
            if ready > latest + _SPECK * pace.minutes:
                ready = self._earliest(route, share, overlaps=True)
            start = max(start, min(ready, latest))
        return not is_enough, pace.moment(start, True), machine, start

    def run(self) -> Timed:
        waiting = {m: self._next_start(m) for m, own in enumerate(self._sequences) if own}
        while waiting:
            *_, machine, start = min(waiting.values())
            place = self._place[machine]
            route, (planned, end) = self._sequences[machine][place], self._planned[machine][place]
            self._waited[machine], self._place[machine] = start - planned, place + 1
            self._clock[route] = start, end + (start - planned)
            for part in self._needs[route]:
                self._claim(route, part)
            self._offer(route)
            if place + 1 == len(self._sequences[machine]):
                del waiting[machine]
            changed = {self._arrays.product[route], *self._needs[route]}
            for other in waiting:
                needs = self._needs[self._sequences[other][self._place[other]]]
                if other == machine or not changed.isdisjoint(needs):
                    waiting[other] = self._next_start(other)
        feeds = [
            Feed(route, share.source, share.units, *self._timing(route, share))
            for route in self._clock
            for share in self._shares(route)[0]
        ]
        return Timed(self._clock, feeds)

    def _timing(self, route: int, share: _Share) -> tuple[Timing, float]:
        start, speck = (
            self._clock[route][0],
            _SPECK * self._paces[self._arrays.machine[route]].minutes,
        )
        if self._earliest(route, share, overlaps=False) <= start + speck:
            return "before", 0.0
        late = self._earliest(route, share, overlaps=True) - start
        return ("too_late", late) if late > speck else ("as_made", 0.0)
