"""Shares a solve's time limit among its steps, and reports what they took.

After scheduling, every choice that depends on time is made here. With an infinite `end`, each step
does all its work.
"""

import math
import time
from collections.abc import Callable, Iterator

from models.orders.policy import is_large_with_components
from models.orders.problem import OrderProblem
from models.orders.release import FEWEST_PATHS, FIRST_PATHS, path_count
from models.orders.tuning import comparing_path_count
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.reporting.rehearsal import Needs, rehearse
from models.reporting.warnings import too_short
from models.schema import PlanWarning, Request
from models.schema.result import Seconds

_CAUTION = 1.25  # on every estimate, as a machine's speed varies
_HARD_CURVES = 3  # by which curved stock costs slow a hard program more than a usual one
_MARGIN_SHARE = 0.01  # of the limit, for whatever has no estimate
_TUNING_SHARE = 0.3  # of the limit, to tune orders to fill-rate targets
_SPARE_SHARE = 0.04  # the most for each of better orders, more paths and more fresh draws
_HORIZONS_FOR_BETTER_ORDERS, _RULES_COMPARED, _FRESH_BATCHES = 100, 4, 20
_REFINING_SHARE = 0.6  # of the time to spare, the most for one refinement of the orders
_ALWAYS_AFFORDED_SECONDS = 1.5
_SECONDS_AFTER_CANCELING = 0.7
_PROMISED_SECONDS = 20  # the shortest limit that holds at every size
# Of the limit, for one schedule's linear programs. With one scenario, little else takes time.
_PRICING_SHARE, _PRICING_SHARE_FOR_ONE = 0.3, 0.45


def pricing_budget(request: Request, scenario_count: int) -> float:
    """A limit below the promised one is no reason for worse lots."""
    share = _PRICING_SHARE if scenario_count > 1 else _PRICING_SHARE_FOR_ONE
    return share * max(request.options.usual_seconds, _PROMISED_SECONDS)


class Allowance:
    """The time for a step that works in batches."""

    def __init__(self, end: float, seconds_each: float = 0) -> None:
        self._end, self._seconds_each, self._asked = end, seconds_each, time.monotonic()

    def start(self) -> None:
        """What was done until now says nothing of the pace."""
        self._asked = time.monotonic()

    def is_over(self) -> bool:
        return time.monotonic() > self._end

    def affords(self, wanted: int, just_done: int = 0) -> int:
        """How many more items fit, at the pace of those done since the last question."""
        self._note_pace(just_done)
        left = max(self._end - self._asked, 0)
        return int(min(wanted, 0.9 * left / max(self._seconds_each, 1e-9)))

    def bears(self, wanted: int, just_done: int) -> bool:
        """Whether items that matter more than a short delay may be done."""
        self._note_pace(just_done)
        return self.bears_seconds(wanted * self._seconds_each)

    def bears_seconds(self, seconds: float) -> bool:
        return seconds <= max(self._end - time.monotonic(), 0) + _ALWAYS_AFFORDED_SECONDS

    def _note_pace(self, just_done: int) -> None:
        before, self._asked = self._asked, time.monotonic()
        if just_done:
            self._seconds_each = (self._asked - before) / just_done


class Clock:
    def __init__(
        self, request: Request, canceled: Callable[[], bool], began: float | None = None
    ) -> None:
        self._request, self._limit = request, request.options.usual_seconds
        self.began, self.canceled = began or time.monotonic(), canceled
        self.end = self.began + (1 - _MARGIN_SHARE) * self._limit
        if request.options.work_limit:
            self.end = math.inf
        self._built, self._scheduled = self.began, 0.0
        self._needs = Needs(*[0.0] * len(Needs._fields))
        # Seconds beyond the least.
        self._for_orders = self._for_tuning = self._for_paths = self._for_fresh = 0.0
        self.plans_course = self.anneals = True  # the refinements that there is time for
        self.hurries = False  # since even the first paths would pass the promised limit

    def rehearse(self, pricer: Pricer, first: Sequences) -> OrderProblem:
        """Learns what the later steps will take, from the orders' problem for a first schedule."""
        problem, needs = rehearse(self._request, pricer, first)
        self._needs = Needs(*(_CAUTION * seconds for seconds in needs))
        self._built = time.monotonic()
        if pricer.has_hard_programs:
            self._allow_for_hard_programs(problem)
        needs = self._needs
        end = self.end if is_large_with_components(problem) else self._promised_end
        self.hurries = self._built + needs.paths + needs.tables + needs.writing > end
        self._drop_dear_refinements(problem)
        self._share_spare_time(problem)
        return problem

    def _allow_for_hard_programs(self, problem: OrderProblem) -> None:
        """The orders' programs are then hard too, and have no budget."""
        needs, end = self._needs, self._promised_end
        if not problem.is_certain:
            needs = needs._replace(horizon=_HARD_CURVES * needs.horizon)
        # An overloaded plant's first schedule is poor, so the search gains more from that time.
        is_dear = needs.horizon > _SPARE_SHARE * (end - self.began)
        if is_dear and problem.lookahead < problem.plant.period_count:
            # Judging batches and tuning certain orders plan the horizon in any case.
            has_targets = any(product.fill_rate_target for product in self._request.products)
            is_needed = self._request.plans_batches or (problem.is_certain and has_targets)
            self.plans_course, needs = False, needs._replace(horizon=needs.horizon * is_needed)
        self._needs = needs

    @property
    def _promised_end(self) -> float:
        return self.end + max(_PROMISED_SECONDS - self._limit, 0)

    @property
    def first_paths(self) -> int:
        return FEWEST_PATHS if self.hurries else FIRST_PATHS

    def _drop_dear_refinements(self, problem: OrderProblem) -> None:
        needs = self._needs
        spare = self.end - self._built - needs.paths - needs.fresh - needs.tables - needs.writing
        most, horizon = max(_REFINING_SHARE * spare, _ALWAYS_AFFORDED_SECONDS), needs.horizon
        if self.plans_course and horizon > most and problem.needs_course:
            self.plans_course, horizon = False, 0
        self.anneals = needs.annealing <= max(most - horizon, _ALWAYS_AFFORDED_SECONDS)
        self._needs = needs._replace(
            horizon=horizon, paths=needs.paths + needs.annealing * self.anneals
        )

    def _share_spare_time(self, problem: OrderProblem) -> None:
        """Each step gets what it can use, up to a small share of the limit."""
        request, needs, most = self._request, self._needs, _SPARE_SHARE * self._limit
        path = needs.paths / FIRST_PATHS
        better = _HORIZONS_FOR_BETTER_ORDERS * needs.horizon
        if not problem.is_certain:
            better = _RULES_COMPARED * comparing_path_count(request, problem.plant) * path
        # Ties are broken in the same time, and it has to last for some of that.
        self._for_orders = min(better + _HORIZONS_FOR_BETTER_ORDERS * needs.pricing, most)
        tuning, two_rounds = _TUNING_SHARE * self._limit, 2 * needs.paths + needs.horizon
        if any(p.fill_rate_target for p in request.products) and two_rounds < tuning:
            self._for_tuning = tuning
        # A batch that cannot end in time is not begun.
        more_paths = path_count(request, problem.plant) * path
        self._for_paths = min(more_paths, most) * (needs.paths < most)
        self._for_fresh = min(_FRESH_BATCHES * needs.fresh, most) * (2 * needs.fresh < most)

    def mark_scheduled(self) -> None:
        self._scheduled = time.monotonic()

    @property
    def scheduling_deadline(self) -> float:
        return self._orders_deadline - self._for_tuning - self._for_orders - self._needs.pricing

    def has_time_to_publish(self) -> bool:
        """Whether a plan so far would be complete before the last one has to be begun."""
        needs = self._needs
        seconds = needs.pricing + needs.horizon + needs.paths + needs.tables + needs.writing
        return time.monotonic() + seconds < self._orders_deadline

    def ends_ties(self) -> bool:
        """Any step may be a pricing, and the schedule that comes of it may need one more."""
        end = self._orders_deadline - self._for_tuning - 2 * self._needs.pricing
        return self.canceled() or time.monotonic() > end

    def ends_orders(self) -> bool:
        return self.canceled() or time.monotonic() > self._orders_deadline

    def for_paths(self) -> Allowance:
        return Allowance(self._paths_deadline(self._last), self._needs.paths / FIRST_PATHS)

    def for_fresh_draws(self) -> Allowance:
        return Allowance(self._last - self._needs.tables - self._needs.writing)

    @property
    def _last(self) -> float:
        return self._scheduled + _SECONDS_AFTER_CANCELING if self.canceled() else self.end

    def _paths_deadline(self, last: float) -> float:
        needs = self._needs
        return last - needs.tables - needs.writing - needs.fresh - self._for_fresh

    @property
    def _orders_deadline(self) -> float:
        needs = self._needs
        return self._paths_deadline(self.end) - self._for_paths - needs.paths - needs.horizon

    def warnings(self, scenario_count: int) -> Iterator[PlanWarning]:
        """Once the result is built. Beyond the end, no step has done more than it had to."""
        written = time.monotonic() + self._needs.writing / _CAUTION
        least = written - self.began - (self._scheduled - self._built)
        if written > self.end and least > self._limit and not self.canceled():
            yield too_short(self._request, scenario_count, math.ceil(10 * least) / 10)

    def seconds(self) -> Seconds:
        now = time.monotonic()
        scheduled = self._scheduled or now
        return Seconds(
            total=round(now - self.began, 3),
            build=round(self._built - self.began, 3),
            solve=round(scheduled - self._built, 3),
            report=round(now - scheduled, 3),
        )
