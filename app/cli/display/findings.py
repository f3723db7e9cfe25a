"""The result of an analysis as tables."""

from collections.abc import Iterator
from functools import singledispatch

from rich.table import Table
from rich.text import Text

from app.cli.display.tables import make_table, print_all
from app.cli.display.text import money, percent, printable
from app.spreadsheets.headline import cost_parts
from models.schema import findings
from models.schema.result import Estimate

_MEASURES = {
    "ev": "Best cost at mean values",
    "ws": "Best cost with the future known",
    "rp": "Best cost under uncertainty",
    "eev": "Cost of the plan for mean values",
    "evpi": "Worth of a perfect forecast",
    "vss": "Worth of planning for uncertainty",
}


def print_finding(finding: findings.Finding) -> None:
    print_all((*_tables(finding), Text(printable(finding.summary), style="bold")), finding.warnings)


def _interval(estimate: Estimate) -> str:
    return f"{estimate.mean:z,.0f} ± {estimate.high - estimate.mean:,.0f}"


def _figure(value: float, bounds: findings.Range | None) -> str:
    return money(value) if bounds is None else f"{money(bounds.low)} to {money(bounds.high)}"


def _load(plan: findings.PlanFigures) -> str:
    return "closed" if plan.utilization is None else percent(plan.utilization)


def _side_by_side(plans: dict[str, findings.PlanFigures]) -> Table:
    costs = [dict(plan.costs) | {"total": plan.expected_cost} for plan in plans.values()]
    kinds = (*cost_parts(*(plan.costs for plan in plans.values())), "total")
    rows = [(kind.capitalize(), *(money(parts[kind]) for parts in costs)) for kind in kinds]
    rows.append(("Utilisation", *map(_load, plans.values())))
    rows.append(("Fill rate", *(percent(plan.fill_rate) for plan in plans.values())))
    return make_table("Cost with foresight", ("", *plans), rows)


@singledispatch
def _tables(finding: findings.Finding) -> Iterator[Table]:
    raise TypeError(f"{type(finding).__name__} has no tables")


@_tables.register
def _value(finding: findings.ValueFinding) -> Iterator[Table]:
    yield _side_by_side(
        {
            "Mean plan at means": finding.deterministic,
            "Mean plan, uncertain": finding.deterministic_under_uncertainty,
            "Stochastic plan": finding.stochastic,
        }
    )
    rows = [
        (name.upper(), meaning, _figure(getattr(finding, name), finding.ranges.get(name)))
        for name, meaning in _MEASURES.items()
    ]
    yield make_table("Measures", ("", "", finding.currency or "Amount"), rows, text_columns=2)


@_tables.register
def _gap(finding: findings.GapFinding) -> Iterator[Table]:
    rows = [
        ("Batches", f"{finding.batches:,} of {finding.batch_size:,} scenarios"),
        ("Not proven", f"{finding.unproven_batches:,}"),
        ("Cost with foresight", _interval(finding.cost)),
        ("Mean gap", money(finding.gap)),
        ("95 % interval", _figure(finding.gap, finding.interval)),
    ]
    yield make_table("True optimality gap", ("", finding.currency or "Amount"), rows)


@_tables.register
def _sample_size(finding: findings.SampleSizeFinding) -> Iterator[Table]:
    rows = [
        (
            f"{p.count:,}",
            _figure(p.expected_cost, p.range),
            _interval(p.fresh_cost),
            _interval(p.excess),
        )
        for p in finding.points
    ]
    headers = ("Scenarios", "On its scenarios", "On fresh draws", "Above the best")
    yield make_table("Cost with foresight, ± 95 %", headers, rows, text_columns=0)


@_tables.register
def _sensitivity(finding: findings.SensitivityFinding) -> Iterator[Table]:
    base = finding.base
    rows = [("unchanged", "", _figure(base.expected_cost, base.range), "", _load(base))]
    for sweep in finding.sweeps:
        name = sweep.parameter.replace("_", " ")
        for point in sweep.points:
            value = point.value if isinstance(point.value, str) else f"{point.value:+.0%}"
            cost = _figure(point.expected_cost, point.range)
            rows.append((name, value, cost, _interval(point.change), _load(point)))
        rows += [(name, value, "no valid plan", "", "") for value in sweep.failures]
    headers = ("Input", "Change", "Cost", "Difference, ± 95 %", "Load")
    yield make_table("Cost with foresight", headers, rows)


@_tables.register
def _comparison(finding: findings.ComparisonFinding) -> Iterator[Table]:
    yield _side_by_side({"First": finding.first, "Second": finding.second})


@_tables.register
def _simulation(finding: findings.SimulationFinding) -> Iterator[Table]:
    rows: list[tuple[str, ...]] = [
        (
            name.replace("_", " "),
            _interval(p.cost),
            _interval(p.above_recommended),
            percent(p.fill_rate),
        )
        for name, p in finding.policies.items()
    ]
    headers = ("Lots set by", "Cost", "Above recommended", "Fill rate")
    yield make_table(f"{finding.paths:,} paths, ± 95 %", headers, rows)
    if finding.fill_rate_targets_cost is not None:
        rows = [
            (check.product, check.reason or "Met.", percent(check.target), percent(check.fill_rate))
            for check in finding.fill_rate_targets
        ]
        title = f"Fill-rate targets, which cost {_interval(finding.fill_rate_targets_cost)}"
        yield make_table(title, ("Product", "", "Target", "Reached"), rows, text_columns=2)
