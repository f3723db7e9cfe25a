"""Plays the horizon on fresh paths under each rule for lot sizes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.analysis.bench import Bench, count_errors, money, schedule_errors
from models.plant.build import build_plant
from models.plant.reading import read_schedule
from models.plant.scenarios import ScenarioSet, Stream
from models.plant.schedule import CLOSED, named
from models.reporting.statistics import estimate
from models.reporting.tables import late_demand
from models.rolling.orders import production_orders
from models.rolling.playing import Played, play
from models.rolling.policy import Policy
from models.rolling.setting import Setting, build_setting
from models.rolling.tuning import cheapest_rule, fill_rates, recommended, tuned_buffer, tuning_paths
from models.schema import FieldError, PlanWarning
from models.schema.analyses import Simulation
from models.schema.findings import FillRateCheck, PolicyFigures, SimulationFinding
from models.schema.result import Costs

_Z_95 = 1.96
_SECONDS_PER_CELL = 1e-4  # of one path in one re-plan; generous, since it only sets a deadline


def check(question: Simulation) -> Iterator[FieldError]:
    yield from count_errors(question, "paths")
    if question.schedule is not None:
        yield from schedule_errors(build_plant(question.request), question.schedule, "schedule")


def chunk_count(question: Simulation) -> int:
    return 1


def chunk_seconds(question: Simulation, index: int) -> float:
    request = question.request
    cells = sum(len(machine.minutes_per_unit) for machine in request.machines) * len(
        request.periods
    )
    playing = _SECONDS_PER_CELL * cells * len(request.periods) * (question.paths + 1000)
    return request.options.time_limit_seconds + playing


def run_chunk(question: Simulation, index: int, bench: Bench) -> Any:
    request, plant = bench.request, bench.plant
    if question.schedule is None:
        sequences = bench.solve(bench.scenarios).sequences
    else:
        sequences = read_schedule(plant, question.schedule)
    setting = build_setting(request, plant, sequences, bench.threads, question.own_demand_known)
    rules = {
        "recommended": recommended(request, setting, lambda: False).policy,
        "mean_demand": Policy(),
        "safety_buffer": tuned_buffer(setting, tuning_paths(request, setting)),
    }
    paths = bench.draw(question.paths, Stream.SIMULATION)
    played = {name: play(setting, rule, paths) for name, rule in rules.items()}
    best = bench.price(paths, sequences)
    played["foresight"] = Played(np.add(*best.lots), best.net_stock, best.parts, best.totals)
    own = played["recommended"]
    policies = {name: _figures(setting, paths, outcome, own) for name, outcome in played.items()}

    checks, extra = list(_target_checks(question, setting, paths, own)), None
    if checks:
        extra = estimate(own.totals - play(setting, cheapest_rule(request, setting), paths).totals)
    saving = policies["mean_demand"].above_recommended
    return SimulationFinding(
        summary=f"Setting each period's lots by the recommended rule really costs about "
        f"{money(request, float(own.totals.mean()))}, which saves "
        f"{money(request, saving.low, saving.high)} against planning for mean demand.",
        policies=policies,
        schedule=named(plant, sequences),
        production_orders=production_orders(setting, rules["recommended"])[0],
        paths=paths.size,
        own_demand_known=question.own_demand_known,
        buffer_factor=rules["safety_buffer"].buffer,
        fill_rate_targets=checks,
        fill_rate_targets_cost=extra,
        warnings=list(_overflow_warnings(policies)),
    ).model_dump(mode="json")


def gather(question: Simulation, outputs: list[Any], bench: Bench) -> SimulationFinding:
    return SimulationFinding.model_validate(outputs[0])


def _figures(setting: Setting, paths: ScenarioSet, played: Played, own: Played) -> PolicyFigures:
    plant, cost = setting.plant, estimate(played.totals)
    late, demand = late_demand(paths.demand, played.net_stock).sum(), paths.demand.sum()
    stored = np.maximum(played.net_stock, 0).sum(axis=1)
    return PolicyFigures(
        mean_cost=cost.mean,
        cost=cost,
        above_recommended=estimate(played.totals - own.totals),
        costs=Costs(**{kind: part.mean() for kind, part in played.parts.items()}),
        fill_rate=1 - late / demand if demand else 1,
        fill_rates=dict(zip(plant.products, fill_rates(paths, played)[0].tolist(), strict=True)),
        paths_over_warehouse=int((stored > plant.numbers.warehouse * (1 + 1e-6)).any(axis=1).sum()),
    )


def _overflow_warnings(policies: dict[str, PolicyFigures]) -> Iterator[PlanWarning]:
    if count := policies["recommended"].paths_over_warehouse:
        yield PlanWarning(
            code="warehouse_overflows",
            message=f"On {count:,} paths, demand falls so far short that stock exceeds "
            "warehouse_capacity. They count at their ordinary holding cost.",
        )


def _target_checks(
    question: Simulation, setting: Setting, paths: ScenarioSet, played: Played
) -> Iterator[FillRateCheck]:
    rates, errors = fill_rates(paths, played)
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
                reason=None if met else _why_missed(setting, paths, played, i, near),
            )


def _why_missed(
    setting: Setting, paths: ScenarioSet, played: Played, product: int, near: bool
) -> str:
    if near:
        return "The miss is within sampling error."
    plant, numbers = setting.plant, setting.plant.numbers
    late = np.minimum(np.maximum(-played.net_stock, 0), paths.demand)[:, product].mean(axis=0)
    worst, routes = int(late.argmax()), np.flatnonzero(numbers.product == product)
    when = f"Most of its late demand falls in '{plant.periods[worst]}'"
    if (setting.setups.state[routes, : worst + 1] == CLOSED).all():
        return f"{when}, before its first lot. It needs opening stock or an earlier lot."
    machines = " and ".join(f"'{plant.machines[m]}'" for m in numbers.machine[routes])
    limit = " or warehouse_capacity" if np.isfinite(numbers.warehouse).any() else ""
    return (
        f"{when}. Even with priority, its lots up to then cannot cover the swings in demand: it "
        f"needs more opening stock, more lots, or more capacity on {machines}{limit}."
    )
