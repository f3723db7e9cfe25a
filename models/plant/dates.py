"""Dates within periods, and the labels that follow a horizon."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import count, islice, pairwise

from models.schema.periods import DAY, Span, own_days

_WEEKDAYS, _SATURDAY, _SUNDAY = {0, 1, 2, 3, 4}, 5, 6
_LONG_WEEKEND = 4 * DAY
# These two share a weekday, which would otherwise look like a day off in every week.
_CHRISTMAS_AND_NEW_YEAR = ((12, 25), (1, 1))


def period_dates(labels: Sequence[str]) -> list[Span] | None:
    """The days whose demand falls in each period: its own, and the days off after a working day."""
    spans = own_days(labels)
    if not spans or len(labels[0]) < len("2027-01-04"):
        return spans
    ends = [start - DAY for start, _ in spans[1:]] + [spans[-1][1]]
    return [(start, end) for (start, _), end in zip(spans, ends, strict=True)]


def days_within(period: Span, start: float, end: float) -> Span:
    """The first and last day of a stretch of a period, whose ends are shares (0 to 1) of it."""
    days = (period[1] - period[0]).days + 1
    # Rounded, so that work which ends at midnight does not spill into the next day.
    first = min(math.floor(round(start * days, 6)), days - 1)
    last = min(max(math.ceil(round(end * days, 6)) - 1, first), days - 1)
    return period[0] + first * DAY, period[0] + last * DAY


def working_weekdays(spans: Sequence[Span]) -> set[int]:
    """The weekdays, from 0 for Monday, on which a plant with these single days seems to work."""
    days = [first for first, last in spans if first == last]
    seen = {day.weekday() for day in days}
    between = (
        earlier + k * DAY
        for earlier, later in pairwise(days)
        if later - earlier <= _LONG_WEEKEND
        for k in range(1, (later - earlier).days)
    )
    skipped = Counter(
        d.weekday() for d in between if (d.month, d.day) not in _CHRISTMAS_AND_NEW_YEAR
    )
    usual = _WEEKDAYS | {_SATURDAY} if _SUNDAY in seen else _WEEKDAYS
    # A weekday that is missing once is a holiday, unless the plant's weekend is on other days.
    off_after = 1 if seen - _WEEKDAYS and skipped.keys() != {_SUNDAY} else 2
    return seen | {weekday for weekday in usual if skipped[weekday] < off_after}


def following_labels(
    labels: Sequence[str], number: int, works_on: Callable[[date], bool] | None = None
) -> list[str]:
    """Labels that continue dates, or a trailing number as in `T12`. Empty without a pattern.

    Working days continue with the days of `works_on`, by default those of their own weekdays.
    """
    if spans := own_days(labels):
        with suppress(OverflowError):
            return list(islice(_following_dates(labels, spans, works_on), number))
    elif numbered := re.fullmatch(r"(.*?)([0-9]+)", labels[-1]):
        stem, digits = numbered.groups()
        added = [f"{stem}{int(digits) + k:0{len(digits)}}" for k in range(1, number + 1)]
        return added if set(added).isdisjoint(labels) else []
    return []


def _following_dates(
    labels: Sequence[str], spans: list[Span], works_on: Callable[[date], bool] | None
) -> Iterator[str]:
    first, last = spans[-1]
    if first == last:
        weekdays = working_weekdays(spans)
        days = (last + k * DAY for k in count(1))
        yield from map(str, filter(works_on or (lambda day: day.weekday() in weekdays), days))
    label, is_month = labels[-1], first.day == (last + DAY).day == 1 and first.month == last.month
    start, length = last + DAY, last + DAY - first
    while True:
        year, week, _ = start.isocalendar()
        yield f"{year:04}-W{week:02}" if "W" in label else start.isoformat()[: len(label)]
        start = (start + 31 * DAY).replace(day=1) if is_month else start + length
