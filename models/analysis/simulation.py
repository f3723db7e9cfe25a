"""Simulates the horizon on fresh paths under each rule for lot sizes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.analysis.context import Context, count_errors, money, schedule_errors
from models.orders.policy import Policy
from models.orders.problem import OrderProblem, order_problem
from models.orders.release import release_orders
from models.orders.rows import order_rows
from models.orders.simulator import Simulated, simulate_policy
from models.orders.tuning import fill_rates, tuned_buffer, tuning_paths
from models.plant.reading import read_schedule
from models.plant.scenarios import ScenarioSet, Stream
from models.plant.schedule import CLOSED, named
from models.pricing.audit import late_demand, overfills
from models.reporting.statistics import estimate
from models.schema import FieldError, PlanWarning
from models.schema.analyses import Simulation
from models.schema.findings import FillRateCheck, PolicyFigures, SimulationFinding
from models.schema.result import Costs

_Z_95 = 1.96
_SECONDS_PER_CELL = 1e-4  # of one path in one re-plan; generous, since it only sets a deadline


def check(question: Simulation) -> Iterator[FieldError]:
    yield from count_errors(question, "paths")
    yield from schedule_errors(question, "schedule")


def chunk_seconds(question: Simulation, index: int) -> float:
    request = question.request
    cells = request.route_count * len(request.periods)
    simulating = _SECONDS_PER_CELL * cells * len(request.periods) * (question.paths + 1000)
    return request.options.usual_seconds + simulating


def run_chunk(question: Simulation, index: int, context: Context) -> Any:
    request, plant = context.request, context.plant
    chosen = context.choose() if question.schedule is None else None
    sequences = chosen.sequences if chosen else read_schedule(plant, question.schedule)
    problem = order_problem(
        request, plant, context.scenarios, sequences, context.threads, question.own_demand_known
    )
    released = release_orders(problem, lambda: False, chosen.orders if chosen else None)
    rules = {
        "recommended": released.tuned.policy,
        "mean_demand": Policy(),
        "safety_buffer": tuned_buffer(problem, tuning_paths(problem)),
    }
    paths = context.draw(question.paths, Stream.SIMULATION)
    simulated = {name: simulate_policy(problem, rule, paths) for name, rule in rules.items()}
    best = context.price(paths, sequences)
    simulated["foresight"] = Simulated(
        made := np.add(*best.lots), made, best.net_stock, best.parts, best.totals
    )
    own = simulated["recommended"]
    policies = {name: _figures(problem, paths, outcome, own) for name, outcome in simulated.items()}

    checks, extra = list(_target_checks(question, problem, paths, own)), None
    if checks:
        plain = simulate_policy(problem, _rule_without_targets(problem), paths)
        extra = estimate(own.totals - plain.totals)
    saving = policies["mean_demand"].above_recommended
    return SimulationFinding(
        summary=f"Setting each period's lots by the recommended rule really costs about "
        f"{money(request, float(own.totals.mean()))}, which saves "
        f"{money(request, saving.low, saving.high)} against planning for mean demand.",
        policies=policies,
        schedule=named(plant, sequences),
        production_orders=order_rows(
            released.problem, released.quantity[:, : problem.commit_periods]
        ),
        paths=paths.size,
        own_demand_known=question.own_demand_known,
        buffer_factor=rules["safety_buffer"].buffer,
        fill_rate_targets=checks,
        fill_rate_targets_cost=extra,
        warnings=list(_overflow_warnings(policies)),
    ).model_dump(mode="json")


def _rule_without_targets(problem: OrderProblem) -> Policy:
    products = [p.model_copy(update={"fill_rate_target": None}) for p in problem.request.products]
    request = problem.request.model_copy(update={"products": products})
    return release_orders(problem._replace(request=request), lambda: False).tuned.policy


def _figures(
    problem: OrderProblem, paths: ScenarioSet, simulated: Simulated, own: Simulated
) -> PolicyFigures:
    plant, cost = problem.plant, estimate(simulated.totals)
    late, demand = late_demand(paths.demand, simulated.net_stock).sum(), paths.demand.sum()
    return PolicyFigures(
        mean_cost=cost.mean,
        cost=cost,
        above_recommended=estimate(simulated.totals - own.totals),
        costs=Costs(**{kind: part.mean() for kind, part in simulated.parts.items()}),
        fill_rate=1 - late / demand if demand else 1,
        fill_rates=dict(zip(plant.products, fill_rates(paths, simulated)[0].tolist(), strict=True)),
        paths_over_warehouse=int(overfills(plant, simulated.net_stock).any(axis=1).sum()),
    )


def _overflow_warnings(policies: dict[str, PolicyFigures]) -> Iterator[PlanWarning]:
    if count := policies["recommended"].paths_over_warehouse:
        yield PlanWarning(
            code="warehouse_overflows",
            message=f"On {count:,} paths, demand falls so far short that stock exceeds "
            "warehouse_capacity. They count at their ordinary holding cost.",
        )


def _target_checks(
    question: Simulation, problem: OrderProblem, paths: ScenarioSet, simulated: Simulated
) -> Iterator[FillRateCheck]:
    rates, errors = fill_rates(paths, simulated)
    for i, product in enumerate(question.request.products):
        if product.fill_rate_target is not None:
            low, high = np.clip([rates[i] - _Z_95 * errors[i], rates[i] + _Z_95 * errors[i]], 0, 1)
            met = bool(rates[i] >= product.fill_rate_target - 1e-9)
            near = high >= product.fill_rate_target
            yield FillRateCheck(
                product=product.id,
                target=product.fill_rate_target,
                fill_rate=rates[i],
                low=low,
                high=high,
                met=met,
                reason=None if met else _why_missed(problem, paths, simulated, i, near),
            )


def _why_missed(
    problem: OrderProblem, paths: ScenarioSet, simulated: Simulated, product: int, near: bool
) -> str:
    if near:
        return "The miss is within sampling error."
    plant, arrays = problem.plant, problem.plant.arrays
    late = np.minimum(np.maximum(-simulated.net_stock, 0), paths.demand)[:, product].mean(axis=0)
    worst, routes = int(late.argmax()), np.flatnonzero(arrays.product == product)
    when = f"Most of its late demand falls in '{plant.periods[worst]}'"
    in_time = max(worst + 1 - arrays.lead_time[product], 0)
    if (problem.setups.state[routes, :in_time] == CLOSED).all():
        first = "first lot" + " arrives" * bool(arrays.lead_time[product])
        return f"{when}, before its {first}. It needs opening stock or an earlier lot."
    if arrays.is_supplier[arrays.machine[routes[0]]]:
        return f"{when}. It needs more opening stock, or a shorter lead_time."
    machines = " and ".join(f"'{plant.machines[m]}'" for m in arrays.machine[routes])
    limit = " or warehouse_capacity" if np.isfinite(arrays.warehouse).any() else ""
    limit += ", or more of its components" * bool(arrays.components[product].any())
    return (
        f"{when}. Even with priority, its lots up to then cannot cover the swings in demand: it "
        f"needs more opening stock, more lots, or more capacity on {machines}{limit}."
    )
