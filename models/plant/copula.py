"""Ties independent random levels together with a Gaussian copula."""

import numpy as np
import scipy

from models.arrays import Floats
from models.schema.request import Correlation, Sampling


def correlated(levels: Floats, correlation: Correlation, sampling: Sampling) -> Floats:
    """Levels [sources, S, T] that are still uniform, but move together."""
    scores = _across_periods(scipy.special.ndtri(levels), correlation.periods)
    scores = _across_sources(scores, correlation.products)
    if sampling == "monte_carlo":
        return np.asarray(np.clip(scipy.special.ndtr(scores), 1e-15, 1 - 1e-15))
    # Only reordering the levels keeps one in each slice (Iman and Conover).
    ranks = scores.argsort(axis=1).argsort(axis=1)
    return np.take_along_axis(np.sort(levels, axis=1), ranks, axis=1)


def _across_periods(scores: Floats, correlation: float) -> Floats:
    linked, own = scores.copy(), np.sqrt(1 - correlation**2)
    for period in range(1, scores.shape[-1]):
        linked[..., period] = correlation * linked[..., period - 1] + own * scores[..., period]
    return linked


def _across_sources(scores: Floats, correlation: float) -> Floats:
    """Applies the square root of a matrix with one correlation everywhere off its diagonal."""
    common = scores.mean(axis=0)
    common_variance = max(1 + (len(scores) - 1) * correlation, 0)
    return np.asarray(
        np.sqrt(1 - correlation) * (scores - common) + np.sqrt(common_variance) * common
    )
