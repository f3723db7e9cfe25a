"""The dates that period labels stand for."""

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

_DAY = timedelta(days=1)
_MONTH = re.compile(r"([0-9]{4})-([0-9]{2})")
_WEEK = re.compile(r"([0-9]{4})-W([0-9]{2})")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def _next_month(day: date) -> date:
    return (day.replace(day=28) + 4 * _DAY).replace(day=1)


def period_dates(labels: Sequence[str]) -> list[tuple[date, date]] | None:
    """Each period's first and last day, or None unless all labels are rising dates of one form.

    A period named by a day lasts until the next begins; the last is as long as the one before.
    """
    try:
        if all(_MONTH.fullmatch(label) for label in labels):
            starts = [date.fromisoformat(f"{label}-01") for label in labels]
            ends = [_next_month(start) for start in starts]
        elif all(_WEEK.fullmatch(label) for label in labels):
            starts = [date.fromisoformat(f"{label}-1") for label in labels]
            ends = [start + 7 * _DAY for start in starts]
        elif all(_DATE.fullmatch(label) for label in labels):
            starts = [date.fromisoformat(label) for label in labels]
            ends = [*starts[1:], _after_last(starts)]
        else:
            return None
        if any(later <= earlier for earlier, later in pairwise(starts)):
            return None
        return [(start, end - _DAY) for start, end in zip(starts, ends, strict=True)]
    except (ValueError, OverflowError):
        return None


def _after_last(starts: list[date]) -> date:
    if len(starts) == 1:
        return starts[0] + _DAY
    if starts[-2].day == 1 and _next_month(starts[-2]) == starts[-1]:
        return _next_month(starts[-1])
    return starts[-1] + (starts[-1] - starts[-2])


def days_within(period: tuple[date, date], start: float, end: float) -> tuple[date, date]:
    """The first and last day of a stretch of a period, whose ends are shares (0 to 1) of it."""
    days = (period[1] - period[0]).days + 1
    # Rounded, so that work which ends at midnight does not spill into the next day.
    first = min(math.floor(round(start * days, 6)), days - 1)
    last = min(max(math.ceil(round(end * days, 6)) - 1, first), days - 1)
    return period[0] + first * _DAY, period[0] + last * _DAY


def following_labels(labels: Sequence[str], count: int) -> list[str]:
    """Labels that continue dates, or a trailing number as in `T12`. Empty without a pattern."""
    extended = list(labels)
    for _ in range(count):
        last = extended[-1]
        if dates := period_dates(extended):
            start = dates[-1][1] + _DAY
            year, week, _ = start.isocalendar()
            extended.append(
                f"{year:04}-W{week:02}" if "W" in last else start.isoformat()[: len(last)]
            )
        elif numbered := re.fullmatch(r"(.*?)([0-9]+)", last):
            extended.append(f"{numbered[1]}{int(numbered[2]) + 1:0{len(numbered[2])}}")
        else:
            return []
    return extended[len(labels) :] if len(set(extended)) == len(extended) else []
