"""Follows a level by exponential smoothing, which unknown periods pass over."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from models.arrays import Floats

DISCOUNTS = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5)
SPREAD_DISCOUNT = 0.02
WARM_UP = 3
_TREND_WARM_UP = 6
_EVIDENCE = 0.5


class Smoothed(NamedTuple):
    level: Floats  # entry t is the forecast for t from the periods before; one more than values
    slope: float
    discount: float
    loss: float  # squared one-step errors


def discounted(values: Floats, discount: float) -> Floats:
    """Running sums [..., T + 1] of what came before, in which old periods count for less."""
    sums = lfilter([1.0], [1.0, discount - 1], values)
    return np.concatenate([np.zeros((*values.shape[:-1], 1)), sums], axis=-1)


def ratio(above: Floats, below: Floats) -> Floats:
    return np.asarray(np.divide(above, below, out=np.zeros_like(above), where=below > 1e-200))


def smooth(values: Floats, season: Floats, with_trend: bool) -> Smoothed:
    """Averages over several discounts, each weighted by how well it has forecast."""
    known = ~np.isnan(values)
    amounts, exposure = np.where(known, values, 0), np.where(known, season, 0)
    tracks = [_track(amounts, exposure, discount, with_trend) for discount in DISCOUNTS]
    levels, slopes = np.array([t[0] for t in tracks]), np.array([t[1] for t in tracks])
    scored = known & (known.cumsum() > WARM_UP)
    losses = ((levels[:, :-1] * season - amounts)[:, scored] ** 2).sum(axis=1) + 1e-12
    weights = (losses.min() / losses) ** (_EVIDENCE * scored.sum() / 2)
    weights /= weights.sum()
    return Smoothed(
        weights @ levels,
        float(weights @ slopes),
        float(weights @ np.array(DISCOUNTS)),
        float(weights @ losses),
    )


def _track(
    amounts: Floats, exposure: Floats, discount: float, with_trend: bool
) -> tuple[Floats, float]:
    """Discounted least squares for a constant or for a line."""
    if not with_trend:
        total, weight = discounted(np.array([amounts, exposure]), discount)
        return ratio(total, weight), 0.0
    time = np.arange(len(amounts) + 1.0)
    past = time[:-1]
    terms = np.array([exposure, amounts, exposure * past, exposure * past**2, amounts * past])
    weight, *sums = discounted(terms, discount)
    mean, centre, square, product = (ratio(each, weight) for each in sums)
    spread = square - centre**2
    settled = (discounted(np.sign(exposure), 0) >= _TREND_WARM_UP) & (spread > 1e-3)
    slope = ratio(product - mean * centre, np.where(settled, spread, 0))
    return np.maximum(mean + slope * (time - centre), mean / 4), float(slope[-1])
