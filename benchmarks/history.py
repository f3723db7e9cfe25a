"""Proposed demand against a plain normal fit, on periods that neither has seen."""

from pathlib import Path

import numpy as np
from scipy import stats

from app.history.tables import Layout, read_history
from benchmarks.cases import planner_files
from benchmarks.measuring import header, row, verdict
from models.history.periods import start_of
from models.history.proposal import propose
from models.history.series import Past, sum_into_periods
from models.plant.quantiles import quantiles

LEVELS = np.array([0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
FILES = (
    ("carparts.csv", "month", 6),
    ("sales_order.csv", "week", 4),
    ("sales_order.csv", "day", 28),
)
# Coverage is read from evenly spaced quantiles, so that ties at a whole number count in part.
GRID = (np.arange(200) + 0.5) / 200


def _forecasts(past, series, cut, length):
    """Quantiles [products, levels, periods] by both methods, from the periods before `cut`."""
    levels = np.tile(np.concatenate([LEVELS, GRID])[:, None], length)
    start = start_of(series.first + cut, series.unit)
    seen = Past([r for r in past.records if r.date < start], past.totals_of, past.is_grid)
    proposal = propose(seen, period=series.unit, periods=series.labels[cut : cut + length])
    ours = [
        np.broadcast_to(p.demand, levels.shape)
        if isinstance(p.demand, float | list)
        else quantiles(p.demand, levels)
        for p in proposal.products
    ]
    before = series.values[:, :cut, None, None]
    normal = np.nanmean(before, axis=1) + np.nanstd(before, axis=1, ddof=1) * stats.norm.ppf(levels)
    return np.array(ours), np.maximum(normal, 0)


def scores(past, series, cut, length):
    """For ours and the normal: loss, scaled loss, and coverage of the 80 % range and at 95 %."""
    actual = series.values[:, cut : cut + length]
    scale = np.nanmean(series.values[:, :cut], axis=1)
    kept = ~np.isnan(actual).any(axis=1) & (scale > 0)
    actual = actual[kept, None]
    for forecast in _forecasts(past, series, cut, length):
        chosen, grid = np.split(forecast[kept], [len(LEVELS)], axis=1)
        error = actual - chosen
        loss = np.maximum(LEVELS[:, None] * error, (LEVELS[:, None] - 1) * error).mean(axis=(1, 2))
        below, up_to = (grid < actual).mean(axis=1), (grid <= actual).mean(axis=1)
        width = np.maximum(up_to - below, 1e-9)
        under = {at: ((at + 1e-6 - below) / width).clip(0, 1).mean() for at in (0.1, 0.9, 0.95)}
        yield loss.mean(), (loss / scale[kept]).mean(), under[0.9] - under[0.1], under[0.95]


def load(path: Path, unit):
    past = read_history([(path.name, path.read_bytes())], Layout()).past
    return past, sum_into_periods(past, unit)


def holdout(cases: Path) -> None:
    """Each cell is ours / a normal with the history's mean and deviation, cut at 0. Loss is the
    mean quantile loss at 10, 25, 50, 75, 90, 95 and 99 %, in units; scaled, each product's is
    divided by its past mean. The method was chosen on the validation windows, which end where the
    holdouts start. Target: a lower loss on the holdout of carparts."""
    paths = planner_files(cases, *(name for name, _, _ in FILES))
    header("file", "window", "loss", "scaled loss", "in 80 % range", "below 95 %", "target")
    for name, unit, length in FILES:
        if name not in paths:
            continue
        past, series = load(paths[name], unit)
        for window, back in (("validation", 2), ("holdout", 1)):
            cut = len(series.labels) - back * length
            ours, normal = scores(past, series, cut, length)
            formats = (".4g", ".3f", ".1%", ".1%")
            cells = [f"{a:{f}} / {b:{f}}" for a, b, f in zip(ours, normal, formats, strict=True)]
            is_target = (name, window) == ("carparts.csv", "holdout")
            target = verdict(ours[0] < normal[0]) if is_target else "none"
            row(name, f"{window}, {length} {unit}s", *cells, target)


TABLES = (holdout,)
