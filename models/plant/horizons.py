"""The periods that come after a horizon, and before it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import count, pairwise

from pydantic import ValidationError

from models.plant.shifts import Roster
from models.schema.calendar import Calendar
from models.schema.calendar_rules import longest_horizon
from models.schema.document import Node
from models.schema.limits import CALENDAR_YEARS
from models.schema.local_time import Zone, zone_names
from models.schema.periods import DAY, Span
from models.schema.public_holidays import place_fault

WorksOn = Callable[[date], bool]
_WEEKDAYS, _SATURDAY, _SUNDAY = {0, 1, 2, 3, 4}, 5, 6
_LONG_WEEKEND = 4 * DAY
# These two share a weekday, which would otherwise look like a day off in every week.
_CHRISTMAS_AND_NEW_YEAR = ((12, 25), (1, 1))


def label_like(label: str, first_day: date) -> str:
    year, week, _ = first_day.isocalendar()
    return f"{year:04}-W{week:02}" if "W" in label else first_day.isoformat()[: len(label)]


def later_spans(spans: Sequence[Span], works_on: WorksOn) -> Iterator[Span]:
    """Without end, and like the last."""
    first, last = spans[-1]
    if first == last:
        yield from _single_days((last + k * DAY for k in count(1)), works_on)
    is_month, length = _is_month(first, last), last + DAY - first
    while True:
        first = last + DAY
        last = ((first + 31 * DAY).replace(day=1) if is_month else first + length) - DAY
        yield first, last


def earlier_spans(spans: Sequence[Span], works_on: WorksOn) -> Iterator[Span]:
    """Backwards without end, and like the first."""
    first, last = spans[0]
    if first == last:
        yield from _single_days((first - k * DAY for k in count(1)), works_on)
    is_month, length = _is_month(first, last), last + DAY - first
    while True:
        last = first - DAY
        first = last.replace(day=1) if is_month else first - length
        yield first, last


def _single_days(days: Iterable[date], works_on: WorksOn) -> Iterator[Span]:
    return ((day, day) for day in days if works_on(day))


def _is_month(first: date, last: date) -> bool:
    return first.day == (last + DAY).day == 1 and (last - first).days < 31


def working_days(
    spans: Sequence[Span], machines: Sequence[object], time_zone: object, near: date
) -> WorksOn:
    """Tells whether any machine works on a day. The machines and the zone need not be valid.

    One with weekly shifts works by its calendar, and any other on the weekdays of the periods.
    """
    weekdays, calendars = _working_weekdays(spans), list(map(_calendar_of, machines))
    by_shifts_alone = bool(calendars) and all(c and c.shifts for c in calendars)
    distinct = list({c.model_dump_json(): c for c in calendars if c}.values())
    name = Node(time_zone).text
    zone = Zone(name if distinct and name and name in zone_names() else "UTC")
    reach = longest_horizon([Node(calendar.model_dump()) for calendar in distinct])

    @cache
    def roster(number: int, year: int, quarter: int) -> Roster:
        first = date(year, 3 * quarter + 1, 1)
        return Roster(distinct[number], zone, (first, first + 91 * DAY))

    def works_on(day: date) -> bool:
        usual = day.weekday() in weekdays
        # A search for the next working day ends, even if the machines never work again.
        if abs(day - near).days > reach or day.year not in CALENDAR_YEARS:
            return usual
        return (usual and not by_shifts_alone) or any(
            roster(k, day.year, (day.month - 1) // 3).regular((day, day))
            for k in range(len(distinct))
        )

    return works_on


def _calendar_of(machine: object) -> Calendar | None:
    given = Node(machine)["calendar"]
    with suppress(ValidationError):
        calendar = Calendar.model_validate(given.value) if given.given else None
        if calendar and not (calendar.holidays and place_fault(calendar.holidays)):
            return calendar
    return None


def _working_weekdays(spans: Sequence[Span]) -> set[int]:
    """From 0 for Monday."""
    days = [first for first, last in spans if first == last]
    if len(days) < 2:
        return set(range(7))
    seen = {day.weekday() for day in days}
    between = (
        earlier + k * DAY
        for earlier, later in pairwise(days)
        if later - earlier <= _LONG_WEEKEND
        for k in range(1, (later - earlier).days)
    )
    skipped = Counter(
        day.weekday() for day in between if (day.month, day.day) not in _CHRISTMAS_AND_NEW_YEAR
    )
    usual = (_WEEKDAYS | {_SATURDAY}) if _SUNDAY in seen else _WEEKDAYS
    # A weekday that is missing once is a holiday, unless the plant works on Sundays.
    off_after = 1 if _SUNDAY in seen else 2
    return seen | {weekday for weekday in usual if skipped[weekday] < off_after}
