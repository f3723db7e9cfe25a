"""The entry points: solve a request, price a given schedule, or look a request over."""

import os
import time
from collections.abc import Callable

from models.kernels import cache
from models.plant.build import build_plant
from models.plant.reading import read_schedule
from models.plant.scenarios import build_scenarios, is_drawn, mean_scenario, scenario_cells
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.reporting import warnings
from models.reporting.fresh import FIRST_DRAWS, fresh_cost, fresh_draw_count
from models.reporting.live import LiveReport
from models.reporting.result import Reporter
from models.schema import PlanWarning, Progress, Request, Result, RuleConflict
from models.schema.result import Seconds
from models.solvers.scheduler import Scheduler

_GRACE_SECONDS = 0.7  # past the limit, for fresh draws that would otherwise be too few
_TUNING_SHARE = 0.3  # of the limit, to tune orders to fill-rate targets
_ORDER_SECONDS_PER_CELL = 1e-4
_MOST_THREADS = 8


def solve(
    request: Request,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    threads: int | None = None,
) -> Result:
    """The best schedule found within the request's time limit.

    The callbacks run on other threads. Raises RuleConflict if no schedule keeps the plant's rules.
    """
    began = time.monotonic()
    options, canceled = request.options, should_stop or (lambda: False)
    deadline = began + options.time_limit_seconds
    pricer = pricer_for(request, threads)
    reporter = Reporter(request, pricer)
    scheduler = Scheduler(pricer, options.relative_gap, canceled, request.previous_plan)
    built = time.monotonic()

    def publish(sequences: Sequences) -> None:
        assert on_plan is not None
        priced, seconds = pricer.price(sequences), _seconds(began, built, time.monotonic())
        on_plan(reporter.result(priced, scheduler.bound, scheduler.method, "running", seconds))

    with LiveReport(scheduler, began, on_progress, publish if on_plan else None):
        scheduler.improve(options.method, deadline - _reporting_seconds(request, pricer))
    solved = time.monotonic()

    priced = pricer.price(scheduler.sequences)
    fresh = None
    if is_drawn(request):
        end = (solved if canceled() else deadline) + _GRACE_SECONDS
        fresh = fresh_cost(request, pricer.plant, priced.sequences, pricer.threads, end)
    reason = "canceled" if canceled() else "time_limit" if scheduler.timed_out else "solver_stopped"
    seconds = _seconds(began, built, solved)
    result = reporter.result(
        priced,
        scheduler.bound,
        scheduler.method,
        reason,
        seconds,
        fresh,
        out_of_time=lambda: canceled() or time.monotonic() > deadline + _GRACE_SECONDS,
    )
    if result.status == "optimal":
        result.stop_reason = "gap_reached"
    result.warnings += scheduler.warnings
    result.seconds = _seconds(began, built, solved)
    return result


def evaluate(request: Request, schedule: object, *, threads: int | None = None) -> Result:
    """The result for a given schedule, with the best lots in each scenario.

    Raises InvalidRequest for a faulty schedule, and RuleConflict if it is valid in no scenario.
    """
    began = time.monotonic()
    pricer = pricer_for(request, threads)
    sequences = read_schedule(pricer.plant, schedule)
    built = time.monotonic()
    priced = pricer.price(sequences)
    if priced.bent.all():
        raise RuleConflict(f"{priced.breaches[0].message}.")
    fresh, end = None, began + request.options.time_limit_seconds + _GRACE_SECONDS
    if is_drawn(request):
        fresh = fresh_cost(request, pricer.plant, sequences, pricer.threads, end)
    reporter, seconds = Reporter(request, pricer), _seconds(began, built, built)
    return reporter.result(
        priced,
        reporter.unavoidable_cost,
        "given",
        "evaluated",
        seconds,
        fresh,
        lambda: time.monotonic() > end,
    )


def request_warnings(request: Request) -> list[PlanWarning]:
    """What can be said without solving."""
    plant = build_plant(request)
    mean = mean_scenario(request, plant)
    return [
        *warnings.input_warnings(request, plant, mean),
        *warnings.expected_forced_stock(plant, mean),
    ]


def prepare() -> None:
    """Compiles the kernels, unless that has been done for this installation."""
    if not cache.is_compiled():
        from models.solvers.compilation import compile_kernels

        compile_kernels()


def pricer_for(request: Request, threads: int | None) -> Pricer:
    plant = build_plant(request)
    return Pricer(plant, build_scenarios(request, plant), threads or available_threads())


def available_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def _reporting_seconds(request: Request, pricer: Pricer) -> float:
    """Time to keep back for pricing the answer, judged by the first schedule's pricing."""
    fresh_draws = fresh_draw_count(pricer.plant) if is_drawn(request) else 0
    each = pricer.seconds / pricer.scenarios.size
    affordable = max(0.05 * request.options.time_limit_seconds, 2 * FIRST_DRAWS * each)
    orders = _ORDER_SECONDS_PER_CELL * scenario_cells(pricer.plant)
    has_targets = any(product.fill_rate_target for product in request.products)
    tuning = _TUNING_SHARE * request.options.time_limit_seconds * has_targets
    return 2 * pricer.seconds + min(fresh_draws * each, affordable) + tuning + orders


def _seconds(began: float, built: float, solved: float) -> Seconds:
    now = time.monotonic()
    return Seconds(
        total=round(now - began, 3),
        build=round(built - began, 3),
        solve=round(solved - built, 3),
        report=round(now - solved, 3),
    )
