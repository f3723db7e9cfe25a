"""The periods to forecast, and how they lie on the history's periods."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from models.arrays import Floats, Ints
from models.history import limits
from models.history.periods import label_of, number_of, start_of
from models.history.schema import Unit
from models.plant.dates import period_dates
from models.schema import InvalidRequest

Span = tuple[date, date]  # first and last day
_MAX_DAYS = 40 * 366


def dated(labels: Sequence[str], field: str) -> list[Span] | None:
    spans = period_dates(labels)
    if spans and not (spans[0][0].year in limits.YEARS and spans[-1][1].year in limits.YEARS):
        raise InvalidRequest.at(field, f"must lie in {limits.YEARS[0]} to {limits.YEARS[-1]}")
    if spans and (spans[-1][1] - spans[0][0]).days > _MAX_DAYS:
        raise InvalidRequest.at(field, "must not cover more than 40 years")
    return spans


def unit_for(spans: Sequence[Span]) -> Unit:
    """The longest unit that fits into every span."""
    days = min((last - first).days + 1 for first, last in spans)
    return "month" if days >= 28 else "week" if days >= 7 else "day"


def consecutive(first: int, count: int, unit: Unit) -> tuple[list[str], list[Span]]:
    numbers = range(first, first + count)
    spans = [(start_of(n, unit), start_of(n + 1, unit) - timedelta(days=1)) for n in numbers]
    return [label_of(number, unit) for number in numbers], spans


def overlaps(spans: Sequence[Span], unit: Unit) -> tuple[Ints, Floats]:
    """The periods that the spans touch, and the share [spans, periods] of each in each span."""
    numbers = np.arange(number_of(spans[0][0], unit), number_of(spans[-1][1], unit) + 1)
    edges = np.array([start_of(n, unit).toordinal() for n in range(numbers[0], numbers[-1] + 2)])
    starts = np.array([[first.toordinal()] for first, _ in spans])
    ends = np.array([[last.toordinal() + 1] for _, last in spans])
    days = np.minimum(ends, edges[1:]) - np.maximum(starts, edges[:-1])
    return numbers, np.maximum(days, 0) / np.diff(edges)
