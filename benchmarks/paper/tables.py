"""Prints each table with the paper's figure in brackets after ours."""

from collections.abc import Iterable
from typing import Any

from benchmarks.measuring import header, row
from benchmarks.paper import published, runs

_USUAL = published.SHAPES[0]
_MEASURES = ("EV", "WS", "RP", "EEV", "EVPI", "VSS")


def _beside(ours: float, theirs: float) -> str:
    return f"{ours:z,.0f} ({theirs:,})"


def _sequences(schedule: dict[str, list[list[str]]]) -> str:
    return " ".join("".join(name[1:] for name in period) for period in schedule["line"])


def table_4() -> None:
    """Seconds to solve. The paper used Gurobi on a PC of 2017."""
    header("scenarios", "seconds")
    for point, theirs in zip(runs.sample_sizes().points, published.SECONDS, strict=True):
        row(f"{point.count:,}", f"{point.seconds:.2f} ({theirs:,})")


def table_5() -> None:
    """Utilisation and cost by kind."""
    found = runs.value(1000, _USUAL)
    plans = found.deterministic, found.stochastic
    header("", "deterministic", "stochastic, 1,000 scenarios")
    loads = zip(plans, published.UTILIZATION, strict=True)
    row("utilisation", *(f"{plan.utilization:.2%} ({theirs:.2%})" for plan, theirs in loads))
    for kind, theirs in published.COSTS.items():
        row(kind, *map(_beside, (getattr(plan.costs, kind) for plan in plans), theirs))


def table_6() -> None:
    """Each month's products by number, and our cost above the best on 10,000 fresh draws."""
    header("scenarios", "ours", "the paper's", "above the best")
    mean = _sequences(runs.value(10, _USUAL).ev_schedule)
    row("mean values", f"`{mean}`", f"`{published.SEQUENCES['mean']}`", "")
    for point in runs.sample_sizes().points:
        theirs, excess = published.SEQUENCES[str(min(point.count, 200))], point.excess
        above = f"{excess.mean:,.0f} ± {excess.high - excess.mean:,.0f}"
        row(f"{point.count:,}", f"`{_sequences(point.schedule)}`", f"`{theirs}`", above)


def _value_rows(rows: Iterable[tuple[object, Any, tuple[int, int, int]]]) -> None:
    for label, found, (ws, rp, eev) in rows:
        ours = (getattr(found, name.lower()) for name in _MEASURES)
        row(label, *map(_beside, ours, (published.EV, ws, rp, eev, rp - ws, eev - rp)))


def table_7() -> None:
    """The measures by scenario count."""
    header("scenarios", *_MEASURES)
    found = (runs.value(count, _USUAL) for count in published.COUNTS)
    _value_rows(zip(published.COUNTS, found, published.BY_COUNT, strict=True))


def table_8() -> None:
    """The true optimality gap, from 100 batches of 100 scenarios."""
    header("scenarios behind the schedule", "mean gap", "margin", "95 % interval ends at")
    points = runs.sample_sizes().points[: len(published.GAPS)]
    findings = runs.gaps([point.schedule for point in points])
    for point, found, (gap, error) in zip(points, findings, published.GAPS, strict=True):
        ours = found.gap, found.error, found.interval.high
        row(point.count, *map(_beside, ours, (gap, error, gap + error)))


def table_9() -> None:
    """The measures by the shape of the efficiency distribution, at 200 scenarios."""
    header("shape", *_MEASURES)
    found = (runs.value(200, shape) for shape in published.SHAPES)
    _value_rows(zip(published.SHAPES, found, published.BY_SHAPE, strict=True))


def _sweep_rows(parameter: str, values: tuple[float, ...], by_shape: Any) -> None:
    for shape, theirs in zip(published.SHAPES, by_shape, strict=True):
        points = runs.sweep(runs.brake(shape=shape), parameter, values)
        cells = (
            f"{_beside(point.expected_cost, cost)}<br>{point.utilization:.1%} ({load:.1f}%)"
            for point, (cost, load) in zip(points, theirs, strict=True)
        )
        row(shape, *cells)


def table_10() -> None:
    """Cost and utilisation as the mean processing time shifts."""
    header("shape", *(f"{shift:+.0%}" for shift in published.MEAN_SHIFTS))
    _sweep_rows("time_factor_mean", published.MEAN_SHIFTS, published.BY_MEAN_SHIFT)


def table_11() -> None:
    """Cost and utilisation as the range of the time factor widens."""
    header("shape", *(f"1 ± {0.2 * (1 + spread):.1f}" for spread in published.SPREADS))
    _sweep_rows("time_factor_spread", published.SPREADS, published.BY_SPREAD)


TABLES = (table_4, table_5, table_6, table_7, table_8, table_9, table_10, table_11)
