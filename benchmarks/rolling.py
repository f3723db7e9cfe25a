"""What lots really cost when they are set before their demand is known."""

from pathlib import Path

from benchmarks.cases import load_case
from benchmarks.measuring import header, row, run_command, verdict
from benchmarks.plants import TIME_SHARE


def policies(cases: Path) -> None:
    """1,000 paths; differences are from `recommended`, with 95 % margins. Targets on brake:
    20 % below mean demand, below the safety buffer, within 20 times the time of one solve."""
    header(
        "case",
        "recommended",
        "mean demand",
        "safety buffer",
        "foresight",
        "saving",
        "time : solve",
        "target",
    )
    for name in ("brake", "uncertain-15x10", "uncertain-plant-P1"):
        case = load_case(cases, name, time_limit_seconds=60 * TIME_SHARE)
        solve, simulation = (
            run_command(case, "solve"),
            run_command(case, "simulate", "--paths=1000"),
        )
        own, *others = simulation.output["policies"].values()
        estimates = [own["cost"], *(policy["above_recommended"] for policy in others)]
        cells = [f"{e['mean']:+,.0f} ± {e['high'] - e['mean']:,.0f}" for e in estimates]
        saving, ratio = (
            1 - own["mean_cost"] / others[0]["mean_cost"],
            simulation.seconds / solve.seconds,
        )
        met = saving >= 0.2 and estimates[2]["mean"] > 0 and ratio <= 20
        target = verdict(met) if name == "brake" else "none"
        row(name, cells[0].lstrip("+"), *cells[1:], f"{saving:.1%}", f"{ratio:.1f}", target)


TABLES = (policies,)
