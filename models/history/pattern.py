"""Finds a season or a trend, but only where a test says that the history supports it."""

from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats, Ints

SIGNIFICANCE = 0.01
_MIN_OBSERVATIONS = 12
_MAX_ZERO_SHARE = 0.6
_HARMONICS = 4


class Pattern(NamedTuple):
    season: Floats | None  # a factor, 1 on average, for each place in the cycle
    has_trend: bool


def places(numbers: Ints, cycle: float) -> Ints:
    return (numbers % cycle * round(cycle) / cycle + 1e-9).astype(np.int64) % round(cycle)


def find_pattern(values: Floats, numbers: Ints, cycle: float) -> Pattern:
    """`values` are those that are known, and `numbers` their periods."""
    if len(values) < _MIN_OBSERVATIONS or np.mean(values == 0) > _MAX_ZERO_SHARE:
        return Pattern(None, False)
    if np.ptp(values) == 0:
        return Pattern(None, False)
    # Square roots even out the spread, so that one large order cannot pass for a pattern.
    roots = np.sqrt(values / values.mean())
    time = (numbers - numbers.mean()) / np.ptp(numbers)
    line = np.column_stack([np.ones_like(time), time])
    chosen, season, place = _regress(roots, line), None, places(numbers, cycle)
    seen_twice = np.bincount(place, minlength=round(cycle)) >= 2
    if seen_twice.mean() >= 0.95:
        terms = _season_terms(round(cycle))
        seasonal = _regress(roots, np.column_stack([line, terms[place]]))
        with np.errstate(all="ignore"):
            strength, p_value, _ = seasonal.compare_f_test(chosen)
        if p_value < SIGNIFICANCE and chosen.ssr > 1e-12:
            base = np.maximum(line @ seasonal.params[:2], 0.2) ** 2
            chosen, season = seasonal, _factors(values, base, place, terms, strength)
    with np.errstate(all="ignore"):
        return Pattern(season, bool(chosen.pvalues[1] < SIGNIFICANCE))


def _regress(values: Floats, terms: Floats) -> Any:
    from statsmodels.regression.linear_model import OLS  # takes a second to load

    return OLS(values, terms, hasconst=True).fit()


def _season_terms(length: int) -> Floats:
    """A term for each month or weekday. A year of weeks gets a few waves instead."""
    if length <= 12:
        return np.vstack([np.eye(length - 1), -np.ones(length - 1)])
    angles = 2 * np.pi * np.outer(np.arange(length), np.arange(1, _HARMONICS + 1)) / length
    return np.hstack([np.sin(angles), np.cos(angles)])


def _factors(values: Floats, base: Floats, place: Ints, terms: Floats, strength: float) -> Floats:
    design = np.column_stack([np.ones(len(terms)), terms])
    weight = np.sqrt(base)
    fitted = np.linalg.lstsq(design[place] * weight[:, None], values / weight)[0]
    factors = np.maximum(design @ fitted, 0).round(9)
    # Shrunk by the share of their spread that is noise, which is 1 / F.
    shrunk = 1 + (factors / factors.mean() - 1) * (1 - 1 / strength)
    return np.where(factors > 0, shrunk, 0)
