"""What every analysis works with: the plant, its scenarios, and a way to solve variants."""

import time
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats
from models.cores import available_threads
from models.planning import prepare, scheduler_for
from models.plant.build import build_plant
from models.plant.reading import read_schedule
from models.plant.scenarios import ScenarioSet, build_scenarios, draw, is_drawn
from models.plant.schedule import Sequences, named
from models.pricing.audit import Priced, late_demand
from models.pricing.pricer import Pricer
from models.reporting import tables
from models.reporting.result import expected_costs
from models.reporting.statistics import estimate
from models.schema import FieldError, InvalidRequest, PlanWarning, Request, limits
from models.schema.analyses import ManySolves
from models.schema.findings import PlanFigures, Range
from models.schema.request import Sampling
from models.schema.result import Estimate
from models.solvers.run import is_within
from models.solvers.scheduler import Chosen, Scheduler


class Solved(NamedTuple):
    """A solve's outcome. It survives JSON as a list."""

    sequences: Sequences
    cost: float
    bound: float
    proven: bool
    seconds: float

    @classmethod
    def of(cls, stored: Any) -> "Solved":
        return cls(tuple(tuple(map(tuple, machine)) for machine in stored[0]), *stored[1:])

    @property
    def range(self) -> Range | None:
        return None if self.proven else Range(low=self.bound, high=self.cost)


class Context:
    def __init__(self, request: Request, threads: int | None = None) -> None:
        self.request, self.plant = request, build_plant(request)
        self.threads = threads or available_threads()
        # Without the compiled methods, the answer would depend on which worker ran a chunk.
        prepare()

    @cached_property
    def scenarios(self) -> ScenarioSet:
        return build_scenarios(self.request, self.plant)

    def draw(self, count: int, *stream: int, sampling: Sampling = "monte_carlo") -> ScenarioSet:
        return draw(self.request, self.plant, count, stream, sampling)

    def fresh(self, count: int, *stream: int) -> ScenarioSet:
        """New draws, or the request's own scenarios where those are the whole truth."""
        return self.draw(count, *stream) if is_drawn(self.request) else self.scenarios

    def estimate(self, scenarios: ScenarioSet, values: Floats) -> Estimate:
        """The mean over what `fresh` gave."""
        if is_drawn(self.request):
            return estimate(values)
        mean = float(scenarios.expected(values))
        return Estimate(mean=mean, low=mean, high=mean)

    def solve(self, scenarios: ScenarioSet, seconds: float | None = None) -> Solved:
        options, pricer = self.request.options, Pricer(self.plant, scenarios, self.threads)
        if seconds and options.work_limit:
            options = options.model_copy(update={"work_limit": seconds})
        pricer.load_solver()
        began = time.monotonic()
        scheduler = Scheduler(pricer, options, lambda: False)
        scheduler.improve(began + (seconds or options.time_limit_seconds))
        cost, bound = scheduler.cost, scheduler.bound
        proven = is_within(cost, bound, options.relative_gap)
        return Solved(scheduler.chosen().sequences, cost, bound, proven, time.monotonic() - began)

    def choose(self) -> Chosen:
        """The schedule that a solve of the request itself gives."""
        pricer, options = Pricer(self.plant, self.scenarios, self.threads), self.request.options
        scheduler = scheduler_for(self.request, pricer, lambda: False)
        scheduler.improve(time.monotonic() + options.time_limit_seconds)
        scheduler.break_ties(lambda: False)
        return scheduler.chosen()

    def price(self, scenarios: ScenarioSet, sequences: Sequences) -> Priced:
        return Pricer(self.plant, scenarios, self.threads).price(sequences)

    def output(self, scenarios: ScenarioSet, solved: Solved, fresh: ScenarioSet) -> dict[str, Any]:
        """A solve, with its figures on its own scenarios and its costs on fresh ones."""
        own, on_fresh = (self.price(these, solved.sequences) for these in (scenarios, fresh))
        return {
            "solved": solved,
            "figures": self.figures(scenarios, own).model_dump(),
            "fresh": on_fresh.totals.tolist(),
            "bent": int(on_fresh.bent.sum()),
        }

    def figures(self, scenarios: ScenarioSet, priced: Priced) -> PlanFigures:
        late = scenarios.expected(late_demand(scenarios.demand, priced.net_stock)).sum()
        demand = scenarios.expected(scenarios.demand).sum()
        return PlanFigures(
            schedule=named(self.plant, priced.sequences),
            expected_cost=priced.cost,
            costs=expected_costs(scenarios, priced),
            utilization=tables.utilization(self.plant, scenarios, priced),
            fill_rate=1 - late / demand if demand else 1,
        )


def seconds_per_solve(question: ManySolves, solves: int) -> float:
    limit = question.request.options.usual_seconds
    return question.seconds_per_solve or min(limit, max(1.0, 4 * limit / solves))


def most_scenarios(request: Request) -> int:
    cells = (len(request.products) + request.route_count) * len(request.periods)
    return min(limits.MAX_SCENARIOS, limits.MAX_CELLS // cells)


def count_errors(question: Any, *fields: str) -> Iterator[FieldError]:
    """Refuses a count past the size limit. A default that is past it is lowered instead."""
    most = most_scenarios(question.request)
    for field in fields:
        if np.max(getattr(question, field) or 0) > most:
            if field in question.model_fields_set:
                message = f"a plant of this size allows at most {most:,} scenarios"
                yield FieldError(field=field, message=message)
            else:
                setattr(question, field, most)


def schedule_errors(question: Any, *fields: str) -> Iterator[FieldError]:
    for field in fields:
        try:
            if getattr(question, field) is not None:
                read_schedule(build_plant(question.request), getattr(question, field), field)
        except InvalidRequest as invalid:
            yield from invalid.errors


def bent_warning(what: str, bent: int, total: int) -> list[PlanWarning]:
    message = (
        f"{what} cannot keep minimum lots, minimum utilisation or the warehouse limit in {bent} of "
        f"{total} scenarios. Those are priced with the rule bent as little as possible."
    )
    return [PlanWarning(code="rule_bent", message=message)] if bent else []


def money(request: Request, low: float, high: float | None = None) -> str:
    amounts = dict.fromkeys(
        f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        for value in (low + 0.0, low if high is None else high)
    )
    return " to ".join(amounts) + (f" {request.currency}" if request.currency else "")
