"""The entry points: solve a request, price a given schedule, or look a request over."""

from collections.abc import Callable

from models.cores import available_threads
from models.kernels import cache
from models.orders.problem import OrderProblem
from models.orders.release import quick_orders, release_orders
from models.orders.tuning import USUAL
from models.plant.build import build_plant
from models.plant.reading import read_schedule
from models.plant.scenarios import build_scenarios, mean_scenario
from models.pricing.floor import unavoidable_cost
from models.pricing.pricer import Pricer
from models.reporting import warnings
from models.reporting.clock import Clock, pricing_budget
from models.reporting.fresh import fresh_cost
from models.reporting.grouping import grouped
from models.reporting.live import LiveReport
from models.reporting.outlook import more_futures
from models.reporting.result import Plan, build_result
from models.schema import PlanWarning, Progress, Request, Result, RuleConflict
from models.solvers.batches.scheduler import BatchScheduler
from models.solvers.scheduler import Chosen, Scheduler


def solve(
    request: Request,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    threads: int | None = None,
    began: float | None = None,
) -> Result:
    """The best schedule found within the time limit of a validated request.

    The limit counts from `began`, a reading of the monotonic clock, or else from now.
    The callbacks run on other threads. Raises RuleConflict if no schedule keeps the plant's rules.
    """
    if request.options.work_limit:
        prepare()  # or the plan would depend on how far compiling has come
    clock = Clock(request, should_stop or (lambda: False), began)
    pricer = pricer_for(request, threads)  # arrays
    scheduler = scheduler_for(request, pricer, clock.canceled)
    problem = clock.rehearse(pricer, scheduler.chosen(running=True).sequences)

    def publish(chosen: Chosen, is_unwanted: Callable[[], bool]) -> None:
        if on_plan and clock.has_time_to_publish():
            on_plan(_complete(problem, pricer, chosen, clock, is_unwanted))

    with LiveReport(scheduler, clock.began, on_progress, publish if on_plan else None):
        scheduler.improve(clock.scheduling_deadline)  # schedule
        scheduler.break_ties(clock.ends_ties)
    clock.mark_scheduled()
    return _complete(problem, pricer, scheduler.chosen(), clock)


def _complete(
    problem: OrderProblem,
    pricer: Pricer,
    chosen: Chosen,
    clock: Clock,
    is_unwanted: Callable[[], bool] = lambda: False,
) -> Result:
    """Audit, orders, outlook, result. A plan so far is spared the slow parts."""
    request, sequences, so_far = problem.request, chosen.sequences, chosen.stop_reason == "running"
    problem, priced = problem.with_schedule(sequences), pricer.price(sequences)
    course = None if clock.plans_course else pricer.scenarios.expected(priced.net_stock)
    rule = USUAL._replace(course=course, anneals=clock.anneals, hopes=not clock.hurries)
    ends_orders = (lambda: True) if so_far else clock.ends_orders
    if request.options.outlook:
        released = release_orders(
            problem, ends_orders, chosen.orders, is_unwanted, rule, priced.lots, clock.first_paths
        )
        if not so_far:
            released = released._replace(futures=more_futures(released, clock.for_paths()))
    else:
        released = quick_orders(problem, ends_orders, rule)
    fresh = None if so_far else fresh_cost(request, pricer, sequences, clock.for_fresh_draws())
    return build_result(request, pricer, Plan(chosen, released, priced, fresh), clock)


def evaluate(request: Request, schedule: object, *, threads: int | None = None) -> Result:
    """The result for a given schedule, with the best lots in each scenario.

    Raises InvalidRequest for a faulty schedule, and RuleConflict if it is valid in no scenario.
    """
    clock, pricer = Clock(request, lambda: False), pricer_for(request, threads)
    sequences = read_schedule(pricer.plant, schedule)
    priced, floor = pricer.price(sequences), unavoidable_cost(pricer)
    if priced.bent.all():
        raise RuleConflict(f"{priced.breaches[0].message}.")
    problem = clock.rehearse(pricer, sequences)
    clock.mark_scheduled()
    chosen = Chosen(sequences, floor, floor, "given", "evaluated", [])
    return _complete(problem, pricer, chosen, clock)


def request_warnings(request: Request) -> list[PlanWarning]:
    """What can be said without solving."""
    plant = build_plant(request)
    mean = mean_scenario(request, plant)
    found = (
        *warnings.input_warnings(request, plant, mean),
        *warnings.expected_forced_stock(plant, mean),
    )
    return grouped(found, plant.periods)


def prepare() -> None:
    """Compiles the kernels, unless that has been done for this installation."""
    if not cache.is_compiled():
        from models.solvers.compilation import compile_kernels

        compile_kernels()


def scheduler_for(request: Request, pricer: Pricer, should_stop: Callable[[], bool]) -> Scheduler:
    if request.plans_batches:
        return BatchScheduler(request, pricer, should_stop)
    return Scheduler(pricer, request.options, should_stop, request.previous_plan)


def pricer_for(request: Request, threads: int | None) -> Pricer:
    plant, threads = build_plant(request), threads or available_threads()
    scenarios = build_scenarios(request, plant)
    return Pricer(plant, scenarios, threads, pricing_budget(request, scenarios.size))
