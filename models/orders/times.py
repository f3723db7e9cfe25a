"""When orders run: their dates, and with a calendar their times."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import accumulate, pairwise

import numpy as np

from models.arrays import Floats
from models.orders.waiting import EvenPace, Pace
from models.plant.dates import days_within
from models.plant.intervals import Interval, seconds, within
from models.plant.plant import Plant
from models.plant.shifts import Roster, rosters
from models.schema import PlanWarning, Request
from models.schema.local_time import Zone, midnight
from models.schema.periods import DAY, Span, date_fault, look_like_dates, own_days
from models.schema.public_holidays import public_holidays

Columns = dict[str, Iterable[object]]


def date_warnings(request: Request) -> Iterator[PlanWarning]:
    if look_like_dates(request.periods) and (fault := date_fault(request.periods)):
        yield PlanWarning(code="periods_not_dated", message=f"The orders have no dates: {fault}.")
    spans, by_machine = rosters(request)
    between = [(a[1] + DAY, b[0] - DAY) for a, b in pairwise(spans) if a[1] + DAY < b[0]]
    for m, roster in by_machine.items():
        if unused := [gap for gap in between if roster.regular(gap)]:
            yield PlanWarning(
                code="shifts_outside_periods",
                message=f"{request.machines[m].id} has shifts on days that are in no period, first "
                f"between {unused[0][0] - DAY} and {unused[0][1] + DAY}. They are not planned. "
                "Add those days to periods, or to the calendar's closed days.",
            )
    places = (m.calendar.holidays for m in request.machines if m.calendar and m.calendar.holidays)
    for place in dict.fromkeys(places):
        years = range(spans[0][0].year, spans[-1][1].year + 1)
        if unknown := [str(year) for year in years if not public_holidays(place, year)[1]]:
            yield PlanWarning(
                code="holidays_not_known",
                message=f"Not all public holidays of {place} are known for {', '.join(unknown)}. "
                "List them as the calendar's closed days.",
            )


class Timetable:
    def __init__(self, request: Request, plant: Plant) -> None:
        self._capacity, self._spans = plant.arrays.capacity, own_days(plant.periods)
        _, self._rosters = rosters(request)
        self._zone = Zone(request.time_zone)
        self._start = self._zone.local(request.starts_at) if request.starts_at else None

    def pace(self, machine: int, period: int, minutes: float) -> Pace:
        """`minutes` are the machine's regular ones, with the overtime that it needs."""
        if not (self._spans and self._rosters):
            return EvenPace(minutes)
        span, roster = self._spans[period], self._rosters.get(machine)
        if roster and roster.regular(span):
            return _Run(roster, span, float(self._capacity[machine, period]), minutes)
        first = max(midnight(span[0]), self._start or datetime.min)
        return EvenPace(minutes, *map(self._zone.moment, (first, midnight(span[1] + DAY))))

    def first_day(self, period: int) -> date | None:
        """That is not past."""
        if not self._spans:
            return None
        return max(self._spans[period][0], self._start.date() if self._start else date.min)

    def columns(self, pace: Pace, period: int, clock: Floats, changeovers: Floats) -> Columns:
        """The fields of one sequence's orders that tell when they run.

        `clock` [lots, 2] has the minutes at which each starts and ends, overtime included. Its
        changeover, of `changeovers` [lots] minutes, follows the one before.
        """
        if not self._spans:
            return {"period_start": [None] * len(clock), "period_end": [None] * len(clock)}
        span = self._spans[period]
        columns: Columns = {
            "period_start": [span[0]] * len(clock),
            "period_end": [span[1]] * len(clock),
        }
        if isinstance(pace, _Run):
            return columns | self._times(pace, clock, changeovers)
        return columns | self._dates(span, pace.minutes, clock)

    def _dates(self, span: Span, minutes: float, clock: Floats) -> Columns:
        """Spreads the working minutes evenly over what is left of the period's days."""
        # Overtime lengthens the working days, and adds none.
        shares = clock / (minutes or 1.0)
        earliest = date.min
        if self._start:
            gone = max((self._start - midnight(span[0])) / (span[1] + DAY - span[0]), 0)
            shares, earliest = gone + shares * max(1 - gone, 0), self._start.date()
        days = [days_within(span, *own) for own in shares.tolist()]
        return {
            "start_date": [max(first, earliest) for first, _ in days],
            "end_date": [max(last, earliest) for _, last in days],
        }

    def _times(self, run: "_Run", clock: Floats, changeovers: Floats) -> Columns:
        text, marks = self._zone.text, run.seconds_at(clock)
        lots = [(run.starting(a), run.ending(b) if b > a else run.starting(a)) for a, b in marks]
        previous_ends = [0, *(end for _, end in marks[:-1])]
        changes = [
            run.starting(previous) if minutes and previous < start else None
            for previous, (start, _), minutes in zip(previous_ends, marks, changeovers, strict=True)
        ]
        with_changeovers = (
            (start if change is None else change, end)
            for change, (start, end) in zip(changes, lots, strict=True)
        )
        return {
            "changeover_starts_at": [
                None if change is None else text(change) for change in changes
            ],
            "starts_at": [text(start) for start, _ in lots],
            "ends_at": [text(end) for _, end in lots],
            "start_date": [self._zone.clock(start).date() for start, _ in lots],
            "end_date": [self._zone.clock(end).date() for _, end in lots],
            "overtime": [
                [{"starts_at": text(a), "ends_at": text(b)} for a, b in within(run.overtime, *lot)]
                for lot in with_changeovers
            ],
        }


class _Run:
    """One machine's shifts in one period, with the overtime that its orders need, end to end."""

    def __init__(self, roster: Roster, span: Span, capacity: float, busy: float) -> None:
        regular, extra = roster.regular(span), round((busy - capacity) * 60)
        self.overtime: list[Interval] = roster.free(span).take(extra) if extra > 0 else []
        # Downtime is spread over the shifts, so a minute of them gives less than one of work.
        pace = capacity * 60 / seconds(regular) or 1.0
        parts = sorted([(*part, pace) for part in regular] + [(*p, 1.0) for p in self.overtime])
        self._starts = [start for start, _, _ in parts]
        self._seconds = [0, *accumulate(end - start for start, end, _ in parts)]
        minutes = np.cumsum([0, *((end - start) * pace / 60 for start, end, pace in parts)])
        # Orders that bend the capacity are squeezed into the time that there is.
        self._minutes = minutes * max(busy / minutes[-1], 1)
        self.minutes = busy

    def moment(self, minute: float, is_start: bool) -> float:
        mark = float(np.interp(minute, self._minutes, self._seconds))
        part = (bisect_right if is_start else bisect_left)(self._seconds, mark) - 1
        part = min(max(part, 0), len(self._starts) - 1)
        return self._starts[part] + mark - self._seconds[part]

    def minute(self, moment: float) -> float:
        """Beyond its last shift, more than it has."""
        part = max(bisect_right(self._starts, moment) - 1, 0)
        mark = self._seconds[part] + moment - self._starts[part]
        if part + 1 == len(self._starts) and mark > self._seconds[-1]:
            return self.minutes + (mark - self._seconds[-1]) / 60
        return float(np.interp(min(mark, self._seconds[part + 1]), self._seconds, self._minutes))

    def seconds_at(self, clock: Floats) -> list[list[int]]:
        """Working minutes as the seconds of shifts and overtime that have gone by."""
        marks = np.interp(clock, self._minutes, self._seconds).round().astype(np.int64)
        return list(marks.tolist())

    def starting(self, mark: int) -> int:
        return self._moment(min(bisect_right(self._seconds, mark), len(self._starts)) - 1, mark)

    def ending(self, mark: int) -> int:
        return self._moment(bisect_left(self._seconds, mark) - 1, mark)

    def _moment(self, part: int, mark: int) -> int:
        return self._starts[part] + mark - self._seconds[part]
