"""A calendar laid out in real time: when a machine works in each period, and when it is free."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property, lru_cache

from models.plant.intervals import Interval, first_seconds, gaps, seconds, union, within
from models.schema import Request
from models.schema.calendar import WEEKDAYS, Calendar
from models.schema.local_time import Zone, midnight, read_day, read_shift, read_time
from models.schema.periods import DAY, Span, own_days
from models.schema.public_holidays import public_holidays

_DAY_SECONDS = 86_400


@dataclass(frozen=True)
class FreeTime:
    """Where a period's overtime can fall."""

    after_shifts: list[list[Interval]]  # by working day, until 24 hours after its first start
    other: list[Interval]  # days off, and then breaks between shifts

    @property
    def seconds(self) -> int:
        return sum(map(seconds, self.after_shifts)) + seconds(self.other)

    def take(self, count: int) -> list[Interval]:
        """Shares seconds evenly among the working days, as far as each has room."""
        taken: list[Interval] = []
        days = sorted(self.after_shifts, key=seconds)
        for done, day in enumerate(days):
            share = first_seconds(day, count // (len(days) - done))
            count -= seconds(share)
            taken += share
        return union(taken + first_seconds(self.other, count))


class Roster:
    """One calendar over a span of days. Nothing before the moment `start` is left of it."""

    def __init__(self, calendar: Calendar, zone: Zone, days: Span, start: int = 0) -> None:
        self._calendar, self._zone, self._start = calendar, zone, start
        self._moment = cache(zone.moment)
        # Shifts of the days around bound those within.
        self._days = _days_of((days[0] - DAY, days[1] + 2 * DAY))
        self._closed = _closed_days(calendar, self._days[0], self._days[-1])
        self._weekly = dict(self._weekly_shifts())
        self._extra: dict[date, list[Interval]] = defaultdict(list)
        for day, interval in self._extra_shifts():
            self._extra[day].append(interval)
        self._maintenance = union(
            (self._read(stretch.start), self._read(stretch.end)) for stretch in calendar.maintenance
        )
        self._shifts = union(
            shift
            for by_day in (self._weekly, self._extra)
            for day in by_day.values()
            for shift in day
        )
        self._work = [part for shift in self._shifts for part in gaps(self._maintenance, *shift)]

    def regular(self, days: Span) -> list[Interval]:
        first, last = self._bounds(days)
        return within(self._work, max(first, self._start), last)

    def share_left(self, days: Span) -> float:
        """Of the regular time, once that before `start` is gone."""
        return seconds(self.regular(days)) / (seconds(within(self._work, *self._bounds(days))) or 1)

    def free(self, days: Span) -> FreeTime:
        by_day = (within(self._work, *self._bounds((day, day))) for day in _days_of(days))
        worked = [(work[0][0], work[-1][1]) for work in by_day if work]
        if not worked:
            return FreeTime([], [])
        # The last day's overtime may pass the period's end, but not the next shift's start.
        over = self._day_end(days[1])
        end = max(over, worked[-1][0] + _DAY_SECONDS)
        end = min([end, *(start for start, _ in within(self._shifts, over, end))])
        after_shifts, days_off, breaks = [], [], []
        following = [*(first for first, _ in worked[1:]), end]
        for (first, last), until in zip(worked, following, strict=True):
            next_day = min(first + _DAY_SECONDS, until)
            after_shifts.append(self._unused(last, next_day))
            days_off += self._unused(next_day, until)
            breaks += self._unused(first, last)
        return FreeTime(after_shifts, days_off + breaks)

    def _unused(self, start: int, end: int) -> list[Interval]:
        return gaps(self._taken, max(start, self._start), end)

    @cached_property
    def _taken(self) -> list[Interval]:
        closed = ((self._midnight(day), self._midnight(day + DAY)) for day in self._closed)
        return union([*self._shifts, *self._maintenance, *closed])

    def _bounds(self, days: Span) -> Interval:
        return self._day_end(days[0] - DAY), self._day_end(days[1])

    def _day_end(self, day: date) -> int:
        """Midnight, or the end of the day's night shift."""
        ends = [self._midnight(day + DAY), *(end for _, end in self._weekly[day])]
        # An extra shift takes nothing from the next day's own shifts.
        next_starts = [start for start, _ in self._weekly[day + DAY]]
        return max(ends + [min([end, *next_starts]) for _, end in self._extra.get(day, ())])

    def _midnight(self, day: date) -> int:
        return self._moment(midnight(day))

    def _read(self, text: str) -> int:
        return self._moment(read_time(text))

    def _weekly_shifts(self) -> Iterator[tuple[date, list[Interval]]]:
        shifts = [(s.days, read_shift(s.start, s.end)) for s in self._calendar.shifts]
        by_weekday = [[times for days, times in shifts if name in days] for name in WEEKDAYS]
        moment = self._moment
        for day in self._days:
            own, zero = [] if day in self._closed else by_weekday[day.weekday()], midnight(day)
            yield day, [(moment(zero + start), moment(zero + end)) for start, end in own]

    def _extra_shifts(self) -> Iterator[tuple[date, Interval]]:
        """One that is longer than a day counts as a new shift at the same time each day."""
        for stretch in self._calendar.extra_shifts:
            start, end = self._read(stretch.start), self._read(stretch.end)
            local = self._zone.local(stretch.start)
            if end < self._midnight(self._days[0]) or local.date() > self._days[-1]:
                continue
            while start < end:
                cut = min(self._moment(local + DAY), end)
                yield local.date(), (start, cut)
                start, local = cut, local + DAY


def _days_of(span: Span) -> list[date]:
    return [span[0] + k * DAY for k in range((span[1] - span[0]).days + 1)]


def _closed_days(calendar: Calendar, first: date, last: date) -> set[date]:
    days = set(map(read_day, calendar.closed))
    if calendar.holidays:
        for year in range(first.year, last.year + 1):
            days |= public_holidays(calendar.holidays, year)[0]
    return {day for day in days if first <= day <= last}


def rosters(request: Request) -> tuple[list[Span], dict[int, Roster]]:
    """The periods' days and a roster for each machine with a calendar; nothing if there is none."""
    calendars = {m: c for m, machine in enumerate(request.machines) if (c := machine.calendar)}
    if not calendars or not (spans := own_days(request.periods)):
        return [], {}
    # Most machines of a plant share a calendar.
    texts = {m: calendar.model_dump_json() for m, calendar in calendars.items()}
    horizon = spans[0][0], spans[-1][1]
    laid_out = _laid_out(frozenset(texts.values()), request.time_zone, horizon, request.starts_at)
    return spans, {m: laid_out[text] for m, text in texts.items()}


@lru_cache(maxsize=1)  # Several steps of one solve ask.
def _laid_out(
    calendars: frozenset[str], time_zone: str, days: Span, starts_at: str | None
) -> dict[str, Roster]:
    zone = Zone(time_zone)
    start = zone.moment(read_time(starts_at)) if starts_at else 0
    return {c: Roster(Calendar.model_validate_json(c), zone, days, start) for c in calendars}
