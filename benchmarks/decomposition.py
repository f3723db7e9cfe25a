"""The paper's case and its relatives."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.cases import load_case, reference_values
from benchmarks.measuring import header, row, run_command, verdict
from benchmarks.plain_mip import plain_mip
from lotwise import Progress, solve

SEEDS = (1, 2, 3)
# The baseline is stopped at this multiple of our time. Set it to 1000 to let it finish.
BASELINE_CAP = float(os.environ.get("BASELINE_CAP", "110"))


def brake(cases: Path, count: int, seed: int) -> dict[str, Any]:
    case = load_case(cases, "brake", time_limit_seconds=600, outlook=False)
    return case | {"scenarios": {"count": count, "seed": seed}}


def against_one_mip(cases: Path) -> None:
    """Brake case, 200 scenarios, gap 1e-4. Target: 100 times faster than the plain MIP."""
    header("seed", "lotwise solve, s", "one MIP, s", "MIP's gap then", "ratio", "target")
    for seed in SEEDS:
        case = brake(cases, 200, seed)
        ours = run_command(case, "solve")
        cost, bound, seconds = plain_mip(case, BASELINE_CAP * ours.seconds)
        gap = float("inf") if cost is None or bound is None else (cost - bound) / cost
        more, ratio = "> " if gap > 1e-4 else "", seconds / ours.seconds
        met = verdict(ratio >= 100 and ours.output["status"] == "optimal")
        row(
            seed,
            f"{ours.seconds:.2f}",
            f"{more}{seconds:.0f}",
            f"{gap:.2%}",
            f"{more}{ratio:.0f}",
            met,
        )


def scaling(cases: Path) -> None:
    """Targets: 1,000 scenarios within 6 times the time of 200; 10,000 about linear, under 2 GB."""
    header(
        "seed", "200, s", "1,000, s", "10,000, s", "1,000 : 200", "10,000 : 1,000", "MB", "target"
    )
    for seed in SEEDS:
        runs = [run_command(brake(cases, count, seed), "solve") for count in (200, 1000, 10_000)]
        times = [run.seconds for run in runs]
        first, second, memory = times[1] / times[0], times[2] / times[1], runs[2].megabytes
        proven = all(run.output["status"] == "optimal" for run in runs)
        met = verdict(proven and first <= 6 and second <= 12 and memory < 2000)
        row(seed, *(f"{value:.1f}" for value in (*times, first, second)), f"{memory:.0f}", met)


def first_solve(cases: Path) -> None:
    """Brake case, with nothing compiled. Target: within 10 times the median of the next three."""
    header("seed", "first, s", "next, s", "ratio", "target")
    for seed in SEEDS:
        with TemporaryDirectory() as empty, patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
            command = "solve", "--with-outlook"
            first, *later = (run_command(brake(cases, 200, seed), *command) for _ in range(4))
        warm = float(np.median([run.seconds for run in later]))
        met = verdict(first.seconds <= 10 * warm and first.output["status"] == "optimal")
        row(seed, f"{first.seconds:.1f}", f"{warm:.1f}", f"{first.seconds / warm:.1f}", met)


def early_plans(cases: Path) -> None:
    """The best plan one second into a solve, in a process that has loaded the solver."""
    header("scenarios", "first plan at, s", "above the optimum", "after 1 s, above the optimum")
    solve(load_case(cases, "brake-10"))
    for count in (200, 1000, 10_000):
        reports: list[Progress] = []
        best = solve(brake(cases, count, 1), on_progress=reports.append).expected_cost
        early = [reports[0], *(report for report in reports if report.elapsed_seconds <= 1)]
        excess = (
            f"{max((r.best_cost or np.inf) / best - 1, 0):.3%}" for r in (early[0], early[-1])
        )
        row(f"{count:,}", f"{reports[0].elapsed_seconds:.2f}", *excess)


def references(cases: Path) -> None:
    """Explicit draws with a known optimum."""
    header("case", "cost", "known optimum", "s", "target")
    for name in ("brake-50", "brake-200"):
        ours, known = (
            run_command(load_case(cases, name, outlook=False), "solve"),
            reference_values(cases)[name],
        )
        cost, optimum = ours.output["expected_cost"], known["optimum"]
        met = verdict(abs(cost / optimum - 1) <= 1e-4)
        row(name, f"{cost:,.2f}", f"{optimum:,.2f}", f"{ours.seconds:.1f}", met)


def with_200_draws(case: dict[str, Any]) -> dict[str, Any]:
    """Gamma demand with the explicit scenarios' mean and spread, and speed within 20 %."""
    for product in case["products"]:
        demand = np.array([s["demand"][product["id"]] for s in case["scenarios"]["explicit"]])
        mean, std = demand.mean(axis=0).tolist(), demand.std(axis=0).tolist()
        product["demand"] = {"distribution": "gamma", "mean": mean, "std": std}
    case["machines"][0]["time_factor"] = {"distribution": "uniform", "low": 0.8, "high": 1.2}
    return case | {"scenarios": {"count": 200}}


def tight_plants(cases: Path) -> None:
    """small-* at 200 scenarios, 30 s each. Target: `auto` is never worse than `extensive`."""
    header("case", "auto: cost", "gap", "s", "extensive: cost", "gap", "s", "target")
    for name in (f"small-{number}" for number in range(4)):
        case = with_200_draws(load_case(cases, name, time_limit_seconds=30, outlook=False))
        auto, mip = run_command(case, "solve"), run_command(case, "solve", "--method=extensive")
        cells = [
            cell
            for run in (auto, mip)
            for cell in (
                f"{run.output['expected_cost']:,.2f}",
                f"{run.output['gap']:.3%}",
                f"{run.seconds:.1f}",
            )
        ]
        no_dearer = auto.output["expected_cost"] <= mip.output["expected_cost"] * (1 + 1e-4)
        row(name, *cells, verdict(no_dearer and auto.seconds <= mip.seconds))


TABLES = (against_one_mip, scaling, first_solve, early_plans, references, tight_plants)
