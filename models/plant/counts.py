"""Quantiles of the distributions of whole units."""

import numpy as np
import scipy

from models.arrays import Floats

_NORMAL_POISSON_MEAN = 1e6
_MAX_EXACT_COUNT = 1e6


def poisson(levels: Floats, mean: float) -> Floats:
    if mean > _NORMAL_POISSON_MEAN:
        z = scipy.special.ndtri(levels)
        return np.asarray(np.round(mean + np.sqrt(mean) * z + (z * z - 1) / 6))
    reach = 9 * np.sqrt(mean) + 30
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach), dtype=np.float64)
    return np.asarray(counts[np.searchsorted(scipy.special.pdtr(counts[:-1], mean), levels)])


def negative_binomial(levels: Floats, mean: float, std: float) -> Floats:
    variance = std * std
    if mean < 1e-12 or variance <= mean * (1 + 1e-6):
        return poisson(levels, mean)
    size, chance = mean * mean / (variance - mean), mean / variance
    top, highest_level = np.ceil(mean + std), levels.max()
    while top <= _MAX_EXACT_COUNT and scipy.special.betainc(size, top + 1, chance) < highest_level:
        top *= 2
    if top > _MAX_EXACT_COUNT:
        # On this scale the steps of one unit no longer show.
        return np.asarray(np.round(scipy.special.gammaincinv(mean * chance, levels) / chance))
    if top <= 10 * levels.size:
        table = scipy.special.betainc(size, np.arange(top) + 1, chance)
        return np.asarray(np.searchsorted(table, levels), dtype=np.float64)
    low, high = np.zeros_like(levels), np.full_like(levels, top)
    while (low < high).any():
        middle = (low + high) // 2
        reached = scipy.special.betainc(size, middle + 1, chance) >= levels
        low, high = np.where(reached, low, middle + 1), np.where(reached, middle, high)
    return high
