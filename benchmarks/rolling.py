"""What lots really cost when they are set before their demand is known."""

from pathlib import Path

import lotwise
from benchmarks.cases import case_names, load_case
from benchmarks.measuring import header, row, run_command, verdict
from benchmarks.plants import TIME_SHARE

_CASES = ("brake", "paint", "uncertain-15x10", "uncertain-25x15", "uncertain-plant-P1")


def policies(cases: Path) -> None:
    """A solve of up to 60 s, and its schedule on 1,000 paths. Margins are 95 %, and the last three
    policies are given against `recommended`. Savings are over mean demand and over the safety
    buffer. Targets on brake: 20 % below mean demand, below the buffer, and a solve within 5 s."""
    policy_names = "recommended", "mean demand", "safety buffer", "foresight"
    names = case_names(cases, *_CASES)
    header("case", "solve, s", "outlook", *policy_names, "savings", "target")
    for name in names:
        case = load_case(cases, name, time_limit_seconds=60 * TIME_SHARE)
        solve = run_command(case, "solve")
        outlook, schedule = solve.output["outlook"], solve.output["schedule"]
        found = lotwise.analyze("simulate", case, schedule=schedule, paths=1000)
        own, *others = found.policies.values()
        estimates = [own.cost, *(policy.above_recommended for policy in others)]
        cells = [f"{e.mean:+,.0f} ± {e.high - e.mean:,.0f}" for e in estimates]
        savings = [1 - own.mean_cost / other.mean_cost for other in others[:2]]
        met = savings[0] >= 0.2 and savings[1] > 0 and solve.seconds <= 5
        row(
            name,
            f"{solve.seconds:.1f}",
            f"{outlook['cost']:,.0f} ± {outlook['high'] - outlook['cost']:,.0f}",
            cells[0].lstrip("+"),
            *cells[1:],
            ", ".join(f"{saving:.1%}" for saving in savings),
            verdict(met) if name == "brake" else "none",
        )


TABLES = (policies,)
