"""Orders in whole multiples, against an integer MIP."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import lotwise
from benchmarks.cases import load_case, reference_values
from benchmarks.generated import tank_plant
from benchmarks.measuring import header, row, run_command, verdict
from benchmarks.plain_mip import plain_mip
from models.planning import evaluate
from models.schema import parse_request

_MIP_SECONDS = 300


def small_plants(cases: Path) -> None:
    """10 s each. The generated plants have 2 to 4 products, 4 to 6 periods and 1 or 2 machines, and
    their optimum is the integer MIP's. `paper's schedule` is the cost of the best orders for the
    schedule that ignores multiples. Target: within 1 % of the optimum, with no rule broken."""
    header(
        "plants",
        "worst ratio",
        "proven",
        "rules broken",
        "median s",
        "paper's schedule: median, worst ratio",
        "target",
    )
    references = reference_values(cases)
    names = [f"batches-{number}" for number in range(4)]
    given = [(load_case(cases, name), references[name]["optimum_of_orders"]) for name in names]
    plants = [
        tank_plant(2 + seed % 3, 4 + seed // 3 % 3, seed, 1 + seed // 32) for seed in range(40)
    ]
    generated = [
        (case, plain_mip(case | {"options": {"relative_gap": 0}}, _MIP_SECONDS)[0])
        for case in plants
    ]
    for label, group in (("batches-0 to -3", given), ("generated", generated)):
        figures = np.array(
            [_against(case, optimum) for case, optimum in group if optimum is not None]
        )
        ratios, proven, broken, seconds, plain = figures.T
        row(
            f"{label} ({len(figures)})",
            f"{ratios.max():.4f}",
            int(proven.sum()),
            int(broken.sum()),
            f"{np.median(seconds):.1f}",
            f"{np.median(plain):.2f}, {plain.max():.2f}",
            verdict(ratios.max() <= 1.01 and not broken.any()),
        )


def _against(case: dict[str, Any], optimum: float) -> list[float]:
    solved = run_command(case | {"options": {"time_limit_seconds": 10}}, "solve")
    result = solved.output
    broken = {"orders_bend_rule", "order_below_min_lot"} & {w["code"] for w in result["warnings"]}
    paper = lotwise.solve(case | {"options": {"time_limit_seconds": 10, "outlook": False}})
    plain = evaluate(parse_request(case), paper.schedule).outlook.cost
    proven = result["status"] == "optimal"
    return [
        result["outlook"]["cost"] / optimum,
        proven,
        bool(broken),
        solved.seconds,
        plain / optimum,
    ]


def large_plant(cases: Path) -> None:
    """batches-large, 15 products over 12 periods. The tight MIP is the method `extensive`, which
    adds rows and has a start. Target: no dearer in 60 s than the plain integer MIP in 300 s."""
    header("60 s, three runs", "bound", "plain MIP, 300 s", "tight MIP, 300 s", "target")
    case = load_case(cases, "batches-large", time_limit_seconds=60)
    outlooks = [run_command(case, "solve").output["outlook"] for _ in range(3)]
    costs = [outlook["cost"] for outlook in outlooks]
    long = load_case(cases, "batches-large", time_limit_seconds=_MIP_SECONDS, method="extensive")
    with ThreadPoolExecutor(1) as pool:  # each MIP works on one core
        plain_run = pool.submit(plain_mip, case, _MIP_SECONDS)
        tight = run_command(long, "solve").output["outlook"]["cost"]
        plain = plain_run.result()[0]
    row(
        ", ".join(f"{cost:,.0f}" for cost in costs),
        f"{min(outlook['lower_bound'] for outlook in outlooks):,.0f}",
        "no plan" if plain is None else f"{plain:,.0f}",
        f"{tight:,.0f}",
        verdict(plain is None or max(costs) <= plain),
    )


TABLES = (small_plants, large_plant)
