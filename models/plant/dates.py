"""The dates of periods' demand and work, and the labels that continue a horizon."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice, pairwise

from models.plant.horizons import label_like, later_spans, working_days
from models.schema.periods import DAY, Span, own_days


def period_dates(labels: Sequence[str]) -> list[Span] | None:
    """The days whose demand falls in each period: its own, and the days off after a working day."""
    spans = own_days(labels)
    if not spans or len(labels[0]) < len("2027-01-04"):
        return spans
    with suppress(OverflowError):
        after = next(later_spans(spans, working_days(spans, (), None, spans[-1][1])))
        return [(start, later - DAY) for (start, _), (later, _) in pairwise([*spans, after])]
    return None


def days_within(period: Span, start: float, end: float) -> Span:
    """The first and last day of a stretch of a period, whose ends are shares (0 to 1) of it."""
    days = (period[1] - period[0]).days + 1
    # Rounded, so that work which ends at midnight does not spill into the next day.
    first = min(math.floor(round(start * days, 6)), days - 1)
    last = min(max(math.ceil(round(end * days, 6)) - 1, first), days - 1)
    return period[0] + first * DAY, period[0] + last * DAY


def following_labels(
    labels: Sequence[str], number: int, machines: Sequence[object] = (), time_zone: object = None
) -> list[str]:
    """Labels that continue dates, or a trailing number as in `T12`. Empty without a pattern."""
    if spans := own_days(labels):
        later = later_spans(spans, working_days(spans, machines, time_zone, spans[-1][1]))
        with suppress(OverflowError):
            return [label_like(labels[0], first) for first, _ in islice(later, number)]
    elif numbered := re.fullmatch(r"(.*?)([0-9]+)", labels[-1]):
        stem, digits = numbered.groups()
        added = [f"{stem}{int(digits) + k:0{len(digits)}}" for k in range(1, number + 1)]
        return added if set(added).isdisjoint(labels) else []
    return []
