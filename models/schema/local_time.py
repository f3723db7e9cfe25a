"""Times as people write them, and the moments that they name in a time zone."""

import re
from bisect import bisect_left
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache

from models.schema.limits import CALENDAR_YEARS

_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])(?::00)?")
_TIME = re.compile(
    rf"({_DAY.pattern})[T ]([0-9]{{2}})"
    r"(:[0-9]{2}(?::[0-9]{2})?)(?:(?<=:..:..)\.[0-9]+)?(Z|[+-][0-9]{2}:[0-5][0-9])?"
)


def read_day(text: str) -> date:
    if not _DAY.fullmatch(text):
        raise ValueError("must be a day, written like 2027-01-31")
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"there is no day {text}") from None
    if day.year not in CALENDAR_YEARS:
        raise ValueError(f"must lie in {CALENDAR_YEARS[0]} to {CALENDAR_YEARS[-1]}")
    return day


def read_clock(text: str) -> timedelta:
    """The time since midnight."""
    if not (parts := _CLOCK.fullmatch(text)):
        raise ValueError("must be a time of day from 00:00 to 24:00, such as 06:30")
    return timedelta(hours=int(parts[1]), minutes=int(parts[2]))


def read_shift(start: str, end: str) -> tuple[timedelta, timedelta]:
    """Both as the time since the midnight before its start."""
    first, last = read_clock(start), read_clock(end)
    return first, last + timedelta(days=last <= first)


def read_time(text: str) -> datetime:
    """To the second, and with an offset only if the text has one."""
    if not (parts := _TIME.fullmatch(text)):
        raise ValueError("must be a day and a time, written like 2027-01-31T14:00")
    day, hour, rest, offset = read_day(parts[1]), parts[2], parts[3], parts[4] or ""
    if hour == "24" and not rest.strip(":0"):
        day, hour = day + timedelta(days=1), "00"
    try:
        return datetime.fromisoformat(f"{day}T{hour}{rest}{offset}")
    except ValueError:
        raise ValueError(f"there is no time {hour}{rest}{offset}") from None


def midnight(day: date) -> datetime:
    """At the day's start."""
    return datetime.combine(day, time())


@cache
def zone_names() -> frozenset[str]:
    from zoneinfo import available_timezones

    # `localtime` is whatever the server is set to.
    return frozenset(available_timezones() - {"localtime", "Factory"})


class Zone:
    """Converts between local times and moments, which are whole seconds since 1970 in UTC."""

    def __init__(self, name: str) -> None:
        self._zone: tzinfo = UTC
        if name != "UTC":
            from zoneinfo import ZoneInfo

            self._zone = ZoneInfo(name)

    def moment(self, local: datetime) -> int:
        """When the clock first shows this time or, where it skips it, a later one."""
        if local.tzinfo:
            return int(local.timestamp())
        first = int(local.replace(tzinfo=self._zone).timestamp())
        second = int(local.replace(tzinfo=self._zone, fold=1).timestamp())
        if first <= second:
            return first
        return second + bisect_left(range(second, first), local, key=self.clock)

    def clock(self, moment: int) -> datetime:
        """What the clock shows, with no offset."""
        return datetime.fromtimestamp(moment, self._zone).replace(tzinfo=None, fold=0)

    def local(self, text: str) -> datetime:
        written = read_time(text)
        return self.clock(self.moment(written)) if written.tzinfo else written

    def text(self, moment: int) -> str:
        return datetime.fromtimestamp(moment, self._zone).isoformat()
