"""Shares a solve's time limit among its steps, and reports what they took."""

import time
from collections.abc import Callable

from models.plant.scenarios import is_drawn, scenario_cells
from models.pricing.pricer import Pricer
from models.reporting.fresh import FIRST_DRAWS, fresh_draw_count
from models.schema import Request
from models.schema.result import Seconds

_GRACE_SECONDS = 0.7  # past the limit, for fresh draws that would otherwise be too few
_TUNING_SHARE = 0.3  # of the limit, to tune orders to fill-rate targets
_ORDER_SECONDS_PER_CELL = 1e-4


class Clock:
    def __init__(self, request: Request, canceled: Callable[[], bool]) -> None:
        self._request, self._limit = request, request.options.time_limit_seconds
        self.began, self.canceled = time.monotonic(), canceled
        self._built, self._scheduled = self.began, 0.0

    def mark_built(self) -> None:
        self._built = time.monotonic()

    def mark_scheduled(self) -> None:
        self._scheduled = time.monotonic()

    def scheduling_deadline(self, pricer: Pricer) -> float:
        """Keeps time back for the later steps, judged by the first schedule's pricing."""
        has_targets = any(product.fill_rate_target for product in self._request.products)
        orders = _ORDER_SECONDS_PER_CELL * scenario_cells(pricer.plant)
        tuning = _TUNING_SHARE * self._limit * has_targets
        return self.began + self._limit - tuning - orders - self._pricing_seconds(pricer)

    def ends_tuning(self, pricer: Pricer) -> bool:
        end = self.last_deadline - self._pricing_seconds(pricer)
        return self.canceled() or time.monotonic() > end

    @property
    def last_deadline(self) -> float:
        return (self._scheduled if self.canceled() else self.began + self._limit) + _GRACE_SECONDS

    def _pricing_seconds(self, pricer: Pricer) -> float:
        """For the request's own scenarios and for fresh ones."""
        draws = fresh_draw_count(pricer.plant) if is_drawn(self._request) else 0
        each = pricer.seconds / pricer.scenarios.size
        return 2 * pricer.seconds + min(
            draws * each, max(0.05 * self._limit, 2 * FIRST_DRAWS * each)
        )

    def seconds(self) -> Seconds:
        now = time.monotonic()
        scheduled = self._scheduled or now
        return Seconds(
            total=round(now - self.began, 3),
            build=round(self._built - self.began, 3),
            solve=round(scheduled - self._built, 3),
            report=round(now - scheduled, 3),
        )
