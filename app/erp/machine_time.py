"""One machine's working time, from which open orders take theirs."""

from typing import Any

from models.plant.intervals import Interval, first_seconds, gaps, seconds, union, within
from models.plant.quantiles import true_mean
from models.plant.series import series
from models.plant.shares import mean_share
from models.plant.shifts import rosters
from models.plant.working_time import overtime_minutes, regular_minutes
from models.schema import Machine, Request
from models.schema.changeovers import changeover_rows
from models.schema.local_time import Zone

_END_OF_TIME = 2**62
_NOISE_MINUTES = 0.1
_DIGITS = 6


def machine_times(request: Request) -> list["MachineTime"]:
    spans, by_machine = rosters(request)
    regular, overtime = regular_minutes(request), overtime_minutes(request)
    return [
        MachineTime(
            request,
            machine,
            [by_machine[m].regular(span) for span in spans]
            if m in by_machine
            else [union([(0, round(minutes * 60))]) for minutes in regular[m].tolist()],
            overtime[m].tolist(),
        )
        for m, machine in enumerate(request.machines)
    ]


class MachineTime:
    """Without a calendar, a period's time is one interval that starts at 0."""

    def __init__(
        self, request: Request, machine: Machine, work: list[list[Interval]], overtime: list[float]
    ) -> None:
        count, ratio = len(request.periods), machine.max_overtime_ratio
        self.machine, self.work = machine, work
        self._request, self._free = request, list(work)
        self._overtime = [
            min(limit, ratio * seconds(own) / 60) if ratio or not own else limit
            for limit, own in zip(overtime, work, strict=True)
        ]
        factor = machine.time_factor
        self._slowness = (true_mean(factor, count) if factor else series(1, count)).tolist()
        self._uptime = (1 - mean_share(request, machine)).tolist()
        # The period and moment at which each order ends, and its product.
        self._booked: list[tuple[int, int, str]] = []

    def room(self, period: int, code: str) -> float:
        """Roughly, the units that still fit."""
        return seconds(self._free[period]) / 60 / self.machine.minutes_per_unit[code]

    def book(self, code: str, quantity: float, first: int, moment: int, is_running: bool) -> int:
        """Takes an order's time from a period on, and gives the period in which it ends."""
        moment = moment if self.machine.calendar else 0
        changeover = 0.0 if is_running else self._changeover_minutes(code, first)
        standard, taken = quantity * self.machine.minutes_per_unit[code], []
        for period in range(first, len(self._free)):
            minutes = standard * self._slowness[period]
            taken = self._take(period, minutes, moment)
            minutes -= seconds(taken) / 60 * self._uptime[period]
            in_overtime = min(max(minutes, 0), self._overtime[period])
            self._overtime[period] -= in_overtime
            if taken:
                self._booked.append((period, taken[-1][1], code))
                # It is a guess, so it takes only time that is left, and delays no order.
                self._take(period, changeover, taken[0][0], backwards=True)
                changeover = 0.0
            if minutes - in_overtime < _NOISE_MINUTES:
                return period
            standard = (minutes - in_overtime) / self._slowness[period]
        return len(self._free)

    def changed_fields(self) -> dict[str, Any]:
        if not self._booked:
            return {}
        if calendar := self.machine.calendar:
            stated = calendar.model_dump(mode="json", exclude_unset=True)
            maintenance = [*stated.get("maintenance", []), *self._busy_stretches()]
            return {"calendar": stated | {"maintenance": maintenance}, **self._setup()}
        whole = series(self.machine.capacity_minutes or 0, len(self.work)).tolist()
        left = [
            round(minutes * seconds(free) / (seconds(work) or 1), _DIGITS) if work else minutes
            for minutes, free, work in zip(whole, self._free, self.work, strict=True)
        ]
        return {"capacity_minutes": left, **self._setup()}

    def _take(
        self, period: int, minutes: float, moment: int, backwards: bool = False
    ) -> list[Interval]:
        """The free time next to a moment: first on one side of it, and then on the other."""
        if self._uptime[period] <= 0:
            return []
        free, count = self._free[period], round(minutes * 60 / self._uptime[period])
        sides = [within(free, moment, _END_OF_TIME), _mirrored(within(free, 0, moment))]
        parts = first_seconds(sides[backwards] + sides[not backwards], count)
        taken = union((start, end) if start >= 0 else (-end, -start) for start, end in parts)
        self._free[period] = [rest for part in free for rest in gaps(taken, *part)]
        return taken

    def _changeover_minutes(self, code: str, period: int) -> float:
        machine = self.machine
        earlier = [product for t, _, product in self._booked if machine.keeps_setup or t == period]
        before = earlier[-1] if earlier else machine.initial_setup if machine.keeps_setup else None
        if before is None:
            return 0.0 if machine.keeps_setup else machine.start_minutes.get(code, 0.0)
        families = {product.id: product.family for product in self._request.products}
        row = next(changeover_rows(dict(machine), "changeover_minutes", families, [before, code]))
        return float(row.get(code) or 0)

    def _busy_stretches(self) -> list[dict[str, str]]:
        """One for each run of taken time, with the nights and weekends within it."""
        work, free = (union(p for own in all_ for p in own) for all_ in (self.work, self._free))
        runs = (within(work, *gap) for gap in gaps(free, work[0][0], work[-1][1]))
        text = Zone(self._request.time_zone).text
        return [{"start": text(run[0][0]), "end": text(run[-1][1])} for run in runs if run]

    def _setup(self) -> dict[str, str]:
        """The product of the last order that comes before any free time."""
        if not self.machine.keeps_setup or self.machine.pinned_sequences:
            return {}
        first_free = next(((t, own[0][0]) for t, own in enumerate(self._free) if own), None)
        before = [order for order in self._booked if not first_free or order[:2] <= first_free]
        return {"initial_setup": max(before)[2]} if before else {}


def _mirrored(intervals: list[Interval]) -> list[Interval]:
    return [(-end, -start) for start, end in reversed(intervals)]
