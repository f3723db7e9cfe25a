"""Rules for calendars, the time zone and `starts_at` that span several fields."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import TypeVar

from models.schema import limits
from models.schema.calendar import WEEKDAYS
from models.schema.document import Node, shown, suggestion
from models.schema.errors import FieldError
from models.schema.local_time import Zone, midnight, read_shift, read_time, zone_names
from models.schema.periods import DAY, Span, date_fault, own_days
from models.schema.public_holidays import place_fault

_Read = TypeVar("_Read")
Errors = Iterator[FieldError]


def calendar_errors(request: Node) -> Errors:
    name = request["time_zone"].text or "UTC"
    if name != "UTC" and name not in zone_names():
        yield request["time_zone"].error(_unknown_zone(name))
        name = "UTC"
    zone, calendars = Zone(name), []
    for machine in request["machines"].elements():
        capacity, calendar = machine["capacity_minutes"], machine["calendar"]
        if calendar.given:
            calendars.append(calendar)
            if capacity.given:
                yield capacity.error("cannot be combined with `calendar`, which gives the capacity")
            yield from _calendar(calendar, zone)
        elif machine.mapping and not capacity.given:
            yield capacity.error("is required unless there is a `calendar`")
    if calendars or request["starts_at"].given:
        yield from _horizon(request, calendars, zone)


def _unknown_zone(name: str) -> str:
    zones, city = sorted(zone_names()), "/" + name.lower().replace(" ", "_")
    meant = next((zone for zone in zones if zone.lower().endswith(city)), name)
    hint = suggestion(meant, zones) or ", such as Europe/Berlin"
    return f"'{shown(name)}' is not the IANA name of a time zone{hint}"


def _read(reader: Callable[..., _Read], *nodes: Node) -> _Read | None:
    """None where a value is faulty, which its type reports."""
    with suppress(ValueError):
        return reader(*(node.text or "" for node in nodes))
    return None


def _listed(node: Node, limit: int) -> list[Node]:
    """Nothing of a list that is too long, which its type reports."""
    return list(node.elements()) if node.length <= limit else []


def _calendar(calendar: Node, zone: Zone) -> Errors:
    if isinstance(calendar.value, dict) and not (
        calendar["shifts"].value or calendar["extra_shifts"].value
    ):
        yield calendar["shifts"].error("must list a shift, unless there are `extra_shifts`")
    yield from _overlaps(calendar)
    if (place := calendar["holidays"].text) and (fault := place_fault(place)):
        yield calendar["holidays"].error(fault)
    for name in ("extra_shifts", "maintenance"):
        for stretch in _listed(calendar[name], limits.MAX_STRETCHES):
            start, end = _read(read_time, stretch["start"]), _read(read_time, stretch["end"])
            if not (start and end):
                continue
            # By the clock where possible: both may lie in the hour that it skips.
            length = (
                timedelta(seconds=zone.moment(end) - zone.moment(start))
                if start.tzinfo or end.tzinfo
                else end - start
            )
            if length <= timedelta():
                yield stretch["end"].error("must be after `start`")
            elif name == "extra_shifts" and length > limits.MAX_EXTRA_SHIFT_DAYS * DAY:
                yield stretch["end"].error(
                    f"must be at most {limits.MAX_EXTRA_SHIFT_DAYS} days after `start`"
                )


def _weekly(calendar: Node) -> Iterator[tuple[timedelta, timedelta, Node]]:
    """Each shift of the week, with its start and end as the time since Monday began."""
    for shift in _listed(calendar["shifts"], limits.MAX_SHIFTS):
        times = _read(read_shift, shift["start"], shift["end"])
        days = {day.text for day in _listed(shift["days"], len(WEEKDAYS))}
        if times and times[0] < DAY:
            for number, day in enumerate(WEEKDAYS):
                if day in days:
                    yield number * DAY + times[0], number * DAY + times[1], shift


def _overlaps(calendar: Node) -> Errors:
    week = sorted(_weekly(calendar), key=lambda shift: shift[:2])
    if not week:
        return
    # Sunday's last shift may still run on Monday.
    _, busy_until, running = max(week, key=lambda shift: shift[1])
    busy_until -= 7 * DAY
    reported = set()
    for start, end, shift in week:
        if start < busy_until and shift.path not in reported:
            reported.add(shift.path)
            yield shift.error(
                f"starts on {WEEKDAYS[start.days]} at {shift['start'].text}, and so overlaps "
                f"shifts[{running.path[-1]}], which runs until {running['end'].text}"
            )
        if end > busy_until:
            busy_until, running = end, shift


def _horizon(request: Node, calendars: list[Node], zone: Zone) -> Errors:
    periods, start = request["periods"], request["starts_at"]
    labels = [label.text for label in periods.elements() if label.text]
    # A stored plant has no periods.
    if not labels or len(labels) < periods.length:
        return
    user = "a machine has a `calendar`" if calendars else "there is a `starts_at`"
    spans, years = own_days(labels), limits.CALENDAR_YEARS
    if fault := date_fault(labels):
        yield periods.error(f"must be rising dates of one form, since {user}: {fault}")
    elif not (spans and spans[0][0].year in years and spans[-1][1].year in years):
        yield periods.error(f"must lie in {years[0]} to {years[-1]}, since {user}")
    elif calendars and (days := (spans[-1][1] - spans[0][0]).days + 1) > (
        most := longest_horizon(calendars)
    ):
        yield periods.error(f"cover {days:,} days; with these calendars the limit is {most:,}")
    elif local := _read(zone.local, start):
        yield from _start(start, local, spans[0], calendars, zone)


def longest_horizon(calendars: list[Node]) -> int:
    """The days over which these calendars are quick to lay out."""
    distinct = {repr(calendar.value): calendar for calendar in calendars}
    weekly = sum(1 for calendar in distinct.values() for _ in _weekly(calendar))
    return min(limits.MAX_CALENDAR_DAYS, 7 * limits.MAX_HORIZON_SHIFTS // max(weekly, 1))


def _start(node: Node, local: datetime, first: Span, calendars: list[Node], zone: Zone) -> Errors:
    ends = (end for calendar in calendars for end in _shift_ends(calendar, first[1], zone))
    begins, over = midnight(first[0]), max([midnight(first[1] + DAY), *ends])
    if not begins <= local < over:
        yield node.error(
            f"must lie within the first period: from {begins:%Y-%m-%dT%H:%M}, "
            f"and before {over:%Y-%m-%dT%H:%M}"
        )


def _shift_ends(calendar: Node, day: date, zone: Zone) -> Iterator[datetime]:
    """Of the shifts that belong to a day."""
    for start, end, _ in _weekly(calendar):
        if start.days == day.weekday():
            yield midnight(day) + end - start.days * DAY
    for stretch in _listed(calendar["extra_shifts"], limits.MAX_STRETCHES):
        first, last = _read(zone.local, stretch["start"]), _read(zone.local, stretch["end"])
        if first and last and first.date() <= day:
            yield min(last, datetime.combine(day + DAY, first.time()))
