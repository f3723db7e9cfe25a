"""Shares a solve's time limit among its steps, and reports what they took."""

import time
from collections.abc import Callable

from models.orders.problem import is_uncertain
from models.orders.release import FIRST_PATHS
from models.orders.tuning import comparing_path_count
from models.plant.scenarios import is_drawn, scenario_cells
from models.pricing.pricer import Pricer
from models.reporting.fresh import FIRST_DRAWS, fresh_draw_count
from models.reporting.outlook import path_count, path_seconds
from models.schema import Request
from models.schema.result import Seconds

_GRACE_SECONDS = 0.7  # past the limit, for fresh draws that would otherwise be too few
_TUNING_SHARE = 0.3  # of the limit, to tune orders to fill-rate targets
_SPARE_SHARE = 0.05  # the most for better orders, and the most for more paths than the fewest
_ORDER_SECONDS_PER_CELL = 1e-4
_SECONDS_PER_DECISION = 4e-3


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
        tuning = _TUNING_SHARE * self._limit * has_targets
        later = sum(self._order_seconds(pricer)) + self._pricing_seconds(pricer)
        return self.began + self._limit - tuning - later

    def _order_seconds(self, pricer: Pricer) -> tuple[float, float]:
        """For the orders, and for the outlook."""
        request, plant = self._request, pricer.plant
        first = _ORDER_SECONDS_PER_CELL * scenario_cells(plant)
        if not request.options.outlook:
            return first, 0.0
        spare = _SPARE_SHARE * self._limit
        if not is_uncertain(request, pricer.scenarios):
            return first + min(spare, 20 * first), 0.0
        decisions = _SECONDS_PER_DECISION * plant.period_count + first / 5
        path = path_seconds(request, plant)
        tuning = comparing_path_count(request, plant)
        better = min(3 * (decisions + tuning * path), spare) if tuning else 0
        more = min(decisions + path_count(request, plant) * path, spare)
        return first + decisions + FIRST_PATHS * path + better, more

    def ends_orders(self, pricer: Pricer) -> Callable[[], bool]:
        # The orders of the whole horizon and their rows are still to come.
        orders, outlook = self._order_seconds(pricer)
        rest = max(orders - _SPARE_SHARE * self._limit, 0) * self._request.options.outlook
        end = self.outlook_deadline(pricer) - outlook - rest
        return lambda: self.canceled() or time.monotonic() > end

    def outlook_deadline(self, pricer: Pricer) -> float:
        return self.last_deadline - _GRACE_SECONDS / 2 - self._pricing_seconds(pricer)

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
