"""Plants with many products and machines."""

import os
from pathlib import Path
from typing import Any

from benchmarks.cases import load_case, reference_values
from benchmarks.generated import generated_plant
from benchmarks.measuring import header, row, run_command, verdict
from benchmarks.plain_mip import plain_mip_costs
from models.analysis.context import Context
from models.plant.reading import read_schedule
from models.plant.scenarios import Stream, mean_scenario
from models.reporting.statistics import estimate
from models.schema import parse_request

# Scales every time limit below, for a quicker run.
TIME_SHARE = float(os.environ.get("TIME_SHARE", "1"))


def _load(cases: Path, pattern: str, seconds: float) -> dict[str, dict[str, Any]]:
    names = sorted(path.stem for path in cases.glob(f"{pattern}.json"))
    return {
        name: load_case(cases, name, time_limit_seconds=seconds, outlook=False) for name in names
    }


def real_plants(cases: Path) -> None:
    """Targets: below the company's plan, and within 10 % of the best published cost."""
    seconds = 120 * TIME_SHARE
    plants = _load(cases, "plant-*", seconds)
    mips = plain_mip_costs(list(plants.values()), seconds)
    header("case", "s", "cost", "gap", "to best published", "to company's", "one MIP", "target")
    for (name, case), mip in zip(plants.items(), mips, strict=True):
        ours, known = run_command(case, "solve"), reference_values(cases)[name]
        cost, gap = ours.output["expected_cost"], ours.output["gap"]
        published, company = (cost / known[key] - 1 for key in ("best_published", "company_plan"))
        figures = (
            f"{ours.seconds:.0f}",
            f"{cost:,.0f}",
            f"{gap:.1%}",
            f"{published:+.1%}",
            f"{company:+.0%}",
        )
        row(name, *figures, mip, verdict(company < 0 and published <= 0.1))


def known_optima(cases: Path) -> None:
    """Target: the known optimum."""
    seconds = 60 * TIME_SHARE
    plants = _load(cases, "pigment-*", seconds) | _load(cases, "clsd-*", seconds)
    mips = plain_mip_costs(list(plants.values()), seconds)
    header("case", "s", "cost", "status", "known optimum", "one MIP", "target")
    for (name, case), mip in zip(plants.items(), mips, strict=True):
        ours, optimum = run_command(case, "solve"), reference_values(cases)[name]["optimum"]
        cost, status = ours.output["expected_cost"], ours.output["status"]
        met = verdict(abs(cost - optimum) <= 1e-6 * optimum)
        row(name, f"{ours.seconds:.0f}", f"{cost:,.0f}", status, f"{optimum:,}", mip, met)


def under_uncertainty(cases: Path) -> None:
    """On 2,000 common fresh draws, against the schedule for mean values from the same time.
    Targets: never dearer, and 3 % cheaper on uncertain-plant-P1."""
    seconds = 120 * TIME_SHARE
    plants = _load(cases, "uncertain-*", seconds)
    mips = plain_mip_costs(list(plants.values()), seconds)
    header("case", "s", "cost", "gap", "fresh: saving", "95 % interval", "one MIP", "target")
    for (name, case), mip in zip(plants.items(), mips, strict=True):
        ours, context = run_command(case, "solve"), Context(parse_request(case))
        for_means = context.solve(mean_scenario(context.request, context.plant)).sequences
        fresh = context.draw(2000, Stream.COMPARISON)
        base = context.price(fresh, for_means)
        own = context.price(fresh, read_schedule(context.plant, ours.output["schedule"]))
        saving = estimate((base.totals - own.totals) / base.cost)
        figures = (
            f"{ours.seconds:.0f}",
            f"{ours.output['expected_cost']:,.0f}",
            f"{ours.output['gap']:.1%}",
        )
        met = verdict(saving.mean >= (0.03 if "plant" in name else 0))
        row(
            name, *figures, f"{saving.mean:.2%}", f"{saving.low:.2%} to {saving.high:.2%}", mip, met
        )


def growth(cases: Path) -> None:
    """Generated plants, 100 scenarios. Targets: a plan in 15 s, the limit kept, under 4 GB."""
    seconds = 60 * TIME_SHARE
    sizes = [(12, 2, 13), (25, 3, 26), (50, 5, 26), (100, 10, 26)]
    plants = [
        generated_plant(*size, 100) | {"options": {"time_limit_seconds": seconds, "outlook": False}}
        for size in sizes
    ]
    mips = plain_mip_costs(plants, seconds)
    header(
        "products x machines x periods",
        "first plan, s",
        "its cost",
        "its fill rate",
        "s",
        "cost",
        "gap",
        "MB",
        "one MIP",
        "target",
    )
    for size, case, mip in zip(sizes, plants, mips, strict=True):
        first, ours = run_command(case, "solve", "--time-limit=0.001"), run_command(case, "solve")
        rates = first.output["kpis"]["fill_rate"].values()
        kept = ours.seconds <= seconds + max(2, 0.1 * seconds)
        row(
            " x ".join(map(str, size)),
            f"{first.seconds:.1f}",
            f"{first.output['expected_cost']:,.0f}",
            f"{sum(rates) / len(rates):.1%}",
            f"{ours.seconds:.1f}",
            f"{ours.output['expected_cost']:,.0f}",
            f"{ours.output['gap']:.0%}",
            f"{ours.megabytes:.0f}",
            mip,
            verdict(first.seconds <= 15 and kept and ours.megabytes < 4000),
        )


TABLES = (real_plants, known_optima, under_uncertainty, growth)
