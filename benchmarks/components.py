"""Plants with components and purchased products."""

import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import lotwise
from benchmarks.cases import case_names, load_case, reference_values
from benchmarks.generated_bills import at_mean_values, three_levels, with_spread
from benchmarks.level_by_level import level_by_level
from benchmarks.measuring import header, row, run_command, verdict
from benchmarks.plain_mip import plain_mip

_SECONDS, _MIP_SECONDS = 60, 300
_SPREAD, _SCENARIOS = 0.3, 20  # with many more, the plain MIP finds no plan
_FIRST_PLAN_SECONDS, _MOST_MEGABYTES = 15, 4096


def known_optima(cases: Path) -> None:
    """The whole command. Target: the optimum of the orders."""
    names, references = case_names(cases, "make-and-pack-?"), reference_values(cases)
    header("case", "optimum", "Lotwise", "s", "target")
    for name in names:
        output, seconds, _ = run_command(load_case(cases, name), "solve")
        best, cost = references[name]["optimum_of_orders"], output["outlook"]["cost"]
        own = f"{cost:,.1f}, {output['status']}"
        row(name, f"{best:,.1f}", own, f"{seconds:.1f}", verdict(abs(cost - best) < 0.01))


def _compared(name: str, case: dict[str, Any], core: int) -> list[str]:
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[core % len(cores)]})
    own = lotwise.solve(case, threads=1)
    by_levels, (by_mip, mip_bound, _) = (
        level_by_level(case, _SECONDS),
        plain_mip(case, _MIP_SECONDS),
    )
    assert own.outlook and by_levels.outlook
    cost, orders = own.expected_cost, own.outlook.cost
    timings = Counter(s.timing for order in own.outlook.orders for s in order.waits_for)
    is_met = cost <= (by_mip or cost) * (1 + 1e-6) and cost < by_levels.expected_cost
    return [
        name,
        f"{cost:,.0f}",
        f"{own.gap:.1%}",
        f"{cost / by_mip:.3f}" if by_mip else "no plan",
        f"{1 - mip_bound / by_mip:.1%}" if by_mip and mip_bound else "",
        f"{cost / by_levels.expected_cost:.3f}",
        f"{orders / by_levels.outlook.cost:.3f}",
        f"{timings['too_late']} of {timings.total()}",
        verdict(is_met),
    ]


def against_baselines(cases: Path) -> None:
    """Lotwise and level by level get 60 s, and the plain MIP 300 s, each on one core. A case and
    its twin, with a 30 % spread in 20 scenarios, run side by side. Ratios are of `expected_cost`,
    and last of `outlook.cost`. Target: no dearer than the MIP, and cheaper than level by level."""
    names = case_names(cases, "make-and-pack-large", "pharma-?")
    ratios = "to the MIP", "its gap", "to level by level", "the same, orders"
    header("case", "cost", "gap", *ratios, "supplies too late", "target")
    for name in names:
        case = load_case(cases, name, time_limit_seconds=_SECONDS)
        twins = case, with_spread(case, _SPREAD, _SCENARIOS)
        with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as pool:
            for cells in pool.map(_compared, (name, f"{name}, 30 % spread"), twins, range(2)):
                row(*cells)


def large_plant(_cases: Path) -> None:
    """200 products in three levels, on 10 machines over 26 periods: the whole command at a limit
    near 0, and at 60 s. Target: a first plan in 15 s, under 4 GB."""
    header("scenarios", "first plan, s", "MB", "its cost", "after 60 s", "gap", "MB", "target")
    for scenarios in (1, 200):
        plant = three_levels(200, 10, 26, scenarios)
        plant = at_mean_values(plant) if scenarios == 1 else plant
        first, later = (run_command(plant, "solve", f"--time-limit={s}") for s in (0.001, _SECONDS))
        is_met = first.seconds <= _FIRST_PLAN_SECONDS and first.megabytes < _MOST_MEGABYTES
        costs = (f"{run.output['expected_cost']:,.0f}" for run in (first, later))
        speed = f"{first.seconds:.1f}", f"{first.megabytes:.0f}"
        gap = f"{later.output['gap']:.1%}"
        row(scenarios, *speed, *costs, gap, f"{later.megabytes:.0f}", verdict(is_met))


TABLES = (known_optima, against_baselines, large_plant)
