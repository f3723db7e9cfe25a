"""Finds the period of a day."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date
from itertools import islice

from app.erp.horizon import spans_of
from models.plant.horizons import earlier_spans, label_like
from models.schema.periods import Span, own_days

_MONTH_DAYS = 30
_PERIODS_REMEMBERED = 60


class Timeline:
    def __init__(self, labels: Sequence[str]) -> None:
        self.labels, self.spans = labels, spans_of(labels)
        self.own_spans = own_days(labels) or self.spans
        self._starts = [first for first, _ in self.spans]
        first, last = self.own_spans[0]
        days = (last - first).days + 1
        self.period_days = _MONTH_DAYS if first.day == 1 and 28 <= days <= 31 else days

    def __len__(self) -> int:
        return len(self.labels)

    def index(self, day: date) -> int:
        """Negative before the horizon, and its length after it."""
        if day < self._starts[0]:
            return (day - self._starts[0]).days // self.period_days
        return len(self) if day > self.spans[-1][1] else bisect_right(self._starts, day) - 1

    def known_periods(self) -> list[tuple[int, str, Span]]:
        """The index, label and days of each period, and of those not long before the first."""
        earlier = islice(earlier_spans(self.own_spans, lambda _: True), _PERIODS_REMEMBERED)
        return [
            *zip(range(len(self)), self.labels, self.own_spans, strict=True),
            *((self.index(s[1]), label_like(self.labels[0], s[0]), s) for s in earlier),
        ]
