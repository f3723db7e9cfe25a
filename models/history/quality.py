"""Says how well a model has forecast the past, in words and figures."""

import numpy as np
from scipy import special

from models.history.model import DemandModel
from models.history.pattern import SIGNIFICANCE
from models.history.schema import Fit, Quality, Unit

_LOW, _HIGH = 0.1, 0.9
_MIN_OBSERVATIONS, _GOOD_OBSERVATIONS = 8, 12
_MIN_DEMANDS, _GOOD_DEMANDS = 3, 8
_GOOD_MISS, _FAIR_MISS = 0.12, 0.25  # of coverage
_GOOD_ERROR = 0.5
_MAX_UNKNOWN_END = 3


def judge(model: DemandModel, mean: float, unit: Unit, unknown_end: int) -> Fit:
    """`unknown_end` counts the history's last periods, for which the product has no value."""
    forecast, below, up_to = model.backtest()
    scored = ~np.isnan(below)
    coverage = error = None
    if scored.sum() >= 3 and (total := model.values[scored].sum()) > 0:
        below, up_to = below[scored], up_to[scored]
        # A whole number takes up a range of chances, and counts by the part of it that is inside.
        width = np.maximum(up_to - below, 1e-9)
        inside = (np.minimum(below + width, _HIGH) - np.maximum(below, _LOW)).clip(0) / width
        coverage = round(float(inside.mean()), 3)
        error = round(float(np.abs(model.values - forecast)[scored].sum() / total), 3)
    quality, reason = _verdict(model, unit, coverage, error, unknown_end)
    return Fit(
        quality=quality,
        description=f"{_pattern(model, mean, unit)} {reason}",
        observations=len(model.known),
        mean=round(mean, 4),
        zero_share=round(float(np.mean(model.known == 0)), 3),
        trend=round(model.smoothed.slope, 4),
        seasonal=model.season is not None,
        coverage=coverage,
        relative_error=error,
    )


def without_demand(observations: int) -> Fit:
    cause = "No demand in the history" if observations else "The history has no value for it"
    return Fit(
        quality="poor",
        description=f"{cause}, so none is proposed.",
        observations=observations,
        mean=0,
        zero_share=1,
        trend=0,
        seasonal=False,
        coverage=None,
        relative_error=None,
    )


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{round(value, 3):.2g}"


def _pattern(model: DemandModel, mean: float, unit: Unit) -> str:
    parts = [f"About {_amount(mean)} a {unit}"]
    if (zeros := (model.known == 0).sum()) >= 0.2 * len(model.known):
        parts.append(f"with no demand in {zeros} of {len(model.known)} {unit}s")
    if slope := model.smoothed.slope:
        parts.append(f"{'rising' if slope > 0 else 'falling'} by {_amount(abs(slope))} a {unit}")
    if model.season is not None:
        parts.append(f"following a {'weekly' if unit == 'day' else 'yearly'} pattern")
    return ", ".join(parts) + "."


def _idle_end(model: DemandModel) -> int:
    """The run of zeros at the end, if it is too long to be chance."""
    known = model.known
    idle = int((known[::-1] > 0).argmax())
    demands, zeros = (known > 0).sum(), (known == 0).sum() - idle
    chance = special.betaln(zeros + idle + 1, demands + 1) - special.betaln(zeros + 1, demands + 1)
    return idle if idle >= 3 and chance < np.log(SIGNIFICANCE) else 0


def _verdict(
    model: DemandModel, unit: Unit, coverage: float | None, error: float | None, unknown_end: int
) -> tuple[Quality, str]:
    observations, demands = len(model.known), int((model.known > 0).sum())
    if unknown_end > _MAX_UNKNOWN_END:
        return "poor", f"The last {unknown_end} {unit}s have no value: is it still sold?"
    if observations < _MIN_OBSERVATIONS:
        return (
            "poor",
            f"Too little history to check: {observations} of {_MIN_OBSERVATIONS} {unit}s.",
        )
    if demands < _MIN_DEMANDS or coverage is None or error is None:
        return "poor", f"Too little to check: demand in {demands} of {observations} {unit}s."
    if idle := _idle_end(model):
        return "poor", f"The last {idle} {unit}s had no demand: is it still sold?"
    if error == 0:
        return "good", f"Every past {unit} was forecast exactly."
    record = (
        f"One {unit} ahead, forecasts were off by {error:.0%} of mean demand, "
        f"and the 80% range held {coverage:.0%} of the time."
    )
    miss = abs(coverage - (_HIGH - _LOW))
    if miss > _FAIR_MISS:
        return "poor", f"{record} The range is unreliable."
    if observations < _GOOD_OBSERVATIONS or demands < _GOOD_DEMANDS:
        return "fair", f"{record} That rests on only {demands} {unit}s with demand."
    if error > _GOOD_ERROR:
        return "fair", f"{record} Single {unit}s are hard to foresee."
    if miss > _GOOD_MISS:
        return "fair", f"{record} The range is rather {'wide' if coverage > 0.8 else 'narrow'}."
    return "good", record
