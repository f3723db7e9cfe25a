"""The days that period labels stand for."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from models.schema.document import shown

Span = tuple[date, date]  # first and last day
DAY = timedelta(days=1)
_WEEK = 7 * DAY
# Each form of label, and what makes it the ISO name of its first day.
_FORMS = {
    "month": (re.compile(r"[0-9]{4}-[0-9]{2}"), "-01"),
    "week": (re.compile(r"[0-9]{4}-W[0-9]{2}"), "-1"),
    "day": (re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}"), ""),
}
_LIKE_A_DATE = re.compile(r"[0-9]{4}-([Ww][0-9]{1,2}|[0-9]{1,2}(-[0-9]{1,2})?)")


def own_days(labels: Sequence[str]) -> list[Span] | None:
    """Each period's first and last day, or None unless all labels are rising dates of one form.

    A working day lasts one day. Any other period named by a day lasts until the next begins, and
    the last is as long as the one before.
    """
    if not labels or date_fault(labels):
        return None
    starts, form = [_first_day(label) for label in labels], _form(labels[0])
    try:
        if form == "month":
            ends = [_next_month(start) for start in starts]
        elif form == "week":
            ends = [start + _WEEK for start in starts]
        else:
            ends = [start + DAY for start in starts[: _working_day_count(starts)]]
            if len(ends) < len(starts):
                ends += [*starts[len(ends) + 1 :], _after_last(starts)]
    except OverflowError:
        return None
    return [(start, end - DAY) for start, end in zip(starts, ends, strict=True)]


def look_like_dates(labels: Sequence[str]) -> bool:
    return any(map(_LIKE_A_DATE.fullmatch, labels))


def date_fault(labels: Sequence[str]) -> str | None:
    """Why the labels are not rising dates of one form."""
    for label in labels:
        if not (form := _form(label)):
            return f"'{shown(label)}' is not a date such as 2027-01, 2027-W05 or 2027-01-04"
        try:
            _first_day(label)
        except ValueError:
            short_year = form == "week" and label.endswith("53")
            return f"there is no {form} '{label}'" + f", as {label[:4]} has 52 weeks" * short_year
    for earlier, later in pairwise(labels):
        if _form(earlier) != _form(later):
            return f"'{earlier}' is a {_form(earlier)}, but '{later}' is a {_form(later)}"
        if later <= earlier:
            return f"'{later}' is listed after '{earlier}', but is not later"
    return None


def _form(label: str) -> str:
    return next((form for form, (pattern, _) in _FORMS.items() if pattern.fullmatch(label)), "")


def _first_day(label: str) -> date:
    return date.fromisoformat(label + _FORMS[_form(label)][1])


def _next_month(day: date) -> date:
    return (day.replace(day=28) + 4 * DAY).replace(day=1)


def _is_month(start: date, after: date) -> bool:
    return start.day == 1 and _next_month(start) == after


def _after_last(starts: list[date]) -> date:
    if _is_month(*starts[-2:]):
        return _next_month(starts[-1])
    return starts[-1] + (starts[-1] - starts[-2])


def _working_day_count(starts: list[date]) -> int:
    """How many of the periods, from the first, are single days. Weeks or months may follow."""
    steps = [later - earlier for earlier, later in pairwise(starts)]
    if DAY not in steps:
        over_a_weekend = len(steps) == 1 and steps[0] <= 3 * DAY and starts[1].weekday() == 0
        return len(starts) if over_a_weekend or not steps else 0
    after_days = len(steps) - steps[::-1].index(DAY)
    if steps[:after_days].count(_WEEK) > steps.count(DAY):
        return 0  # weeks, of which one is split at a month's end
    for t in range(after_days, len(steps)):
        # One step of seven days from midweek is a shutdown.
        is_week = steps[t] == _WEEK and (starts[t].weekday() == 0 or _WEEK in steps[t + 1 : t + 2])
        if is_week or _is_month(starts[t], starts[t + 1]):
            return t
    return len(starts)
