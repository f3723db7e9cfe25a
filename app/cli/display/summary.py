"""A plan's key figures: what it will cost, and below that the paper's figures."""

from collections.abc import Iterable, Iterator

from rich.table import Table
from rich.text import Text

from app.cli.display.tables import make_table
from app.cli.display.text import money, percent
from app.spreadsheets.headline import assumption, on_time_share, paper_label
from models.schema.result import Outlook, Result

_STOP_REASONS = {
    "gap_reached": "the gap was reached",
    "time_limit": "stopped at the time limit",
    "work_limit": "stopped at the work limit",
    "canceled": "stopped on request",
    "solver_stopped": "the solver stopped early",
    "evaluated": "priced as given",
}

_WIDEST_GAP = 0.2  # a wider one says more about the bound than about the plan

Row = tuple[str, str]


def summary_parts(result: Result) -> Iterator[Table | Text]:
    outlook = result.outlook
    rows = [
        *(_outlook_rows(result, outlook) if outlook else ()),
        *_status_rows(result, "outlook.cost"),
        ("Time", f"{result.seconds.total:.1f} s ({result.method})"),
    ]
    yield _figures(result.name or "Summary", rows)
    yield Text(assumption(outlook) if outlook else "With no outlook, the orders are not priced.")
    yield _figures(paper_label(result), _paper_rows(result))


def _outlook_rows(result: Result, outlook: Outlook) -> Iterator[Row]:
    yield "Cost of this plan", _cost(result, outlook.cost)
    if outlook.paths > 1:
        interval = f"{money(outlook.low)} to {money(outlook.high)}"
        yield "95 % interval", f"{interval} ({outlook.paths:,} futures)"
    if outlook.lower_bound is not None and outlook.cost - outlook.lower_bound <= _WIDEST_GAP * abs(
        outlook.cost
    ):
        yield "No plan costs less than", money(outlook.lower_bound)
    yield "Demand met on time", percent(on_time_share(outlook))


def _paper_rows(result: Result) -> Iterator[Row]:
    kpis = result.kpis
    yield "Cost", _cost(result, result.expected_cost)
    yield from _status_rows(result, "expected_cost")
    if result.objective == "expected_cost":
        yield "Lower bound", money(result.lower_bound)
        avoidable = f"{percent(kpis.avoidable_gap, 2)} of avoidable cost"
        yield "Gap", f"{percent(result.gap, 3)} ({avoidable})"
    if result.scenario_count > 1:
        spread = kpis.cost_percentiles
        yield "Cost, p10 to p90", f"{spread.p10:,.0f} to {spread.p90:,.0f}"
    if fresh := kpis.fresh_cost:
        interval = f"95 % interval {fresh.low:,.0f} to {fresh.high:,.0f}"
        yield "On fresh draws", f"{fresh.mean:,.0f} ({interval})"
    yield "Scenarios", f"{result.scenario_count:,}"


def _status_rows(result: Result, objective: str) -> Iterator[Row]:
    """The status stands beside the cost that it is about."""
    if result.objective == objective:
        reason = _STOP_REASONS.get(result.stop_reason, result.stop_reason)
        yield "Status", f"{result.status}: {reason}"


def _cost(result: Result, amount: float) -> str:
    return f"{money(amount)} {result.currency or ''}".strip()


def _figures(title: str, rows: Iterable[Row]) -> Table:
    table = make_table(title, ("", ""), rows, text_columns=2)
    table.show_header = False
    return table
