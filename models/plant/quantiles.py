"""Quantile functions and true means. Drawing by quantile lets distributions share their draws."""

from types import ModuleType

import numpy as np

from models.arrays import Floats
from models.plant.build import series
from models.schema import distributions as kinds
from models.schema.distributions import Distribution

_NORMAL_POISSON_MEAN = 1e6


def _special() -> ModuleType:
    # Loading SciPy takes longer than solving a small plant with explicit scenarios.
    from scipy import special

    module: ModuleType = special
    return module


def _parameters(distribution: Distribution, period_count: int) -> dict[str, Floats]:
    return {
        name: series(value, period_count)
        for name, value in distribution
        if name not in ("distribution", "values")
    }


def quantiles(distribution: Distribution, levels: Floats) -> Floats:
    """The values at `levels` [..., T], which lie strictly between 0 and 1."""
    given = _parameters(distribution, levels.shape[-1])
    with np.errstate(all="ignore"):
        return np.asarray(_quantiles(distribution, given, levels), dtype=np.float64)


def _quantiles(distribution: Distribution, given: dict[str, Floats], levels: Floats) -> object:
    match distribution:
        case kinds.Weibull():
            return given["scale"] * (-np.log1p(-levels)) ** (1 / given["shape"])
        case kinds.Gamma():
            shape = (given["mean"] / given["std"]) ** 2
            drawn = _special().gammaincinv(shape, levels) * given["mean"] / shape
            return np.where(np.isfinite(drawn), drawn, given["mean"])
        case kinds.Lognormal():
            variance = np.log1p((given["std"] / given["mean"]) ** 2)
            factor = np.exp(np.sqrt(variance) * _special().ndtri(levels) - variance / 2)
            return given["mean"] * np.where(np.isfinite(factor), factor, 1)
        case kinds.Normal():
            return np.maximum(given["mean"] + given["std"] * _special().ndtri(levels), 0)
        case kinds.TruncatedNormal():
            return _truncated_normal(levels, **given)
        case kinds.Uniform():
            return given["low"] + levels * (given["high"] - given["low"])
        case kinds.Triangular():
            low, mode, high = given["low"], given["mode"], given["high"]
            rising = low + np.sqrt(levels * (high - low) * (mode - low))
            falling = high - np.sqrt((1 - levels) * (high - low) * (high - mode))
            return np.where(levels * (high - low) < mode - low, rising, falling)
        case kinds.Poisson():
            columns = [_poisson(levels[..., t], mean) for t, mean in enumerate(given["mean"])]
            return np.stack(columns, axis=-1)
        case kinds.Empirical():
            values = np.sort(distribution.values)
            return values[np.minimum((levels * len(values)).astype(int), len(values) - 1)]


def _truncated_normal(
    levels: Floats, mean: Floats, std: Floats, low: Floats, high: Floats
) -> Floats:
    # Mirrored into the lower tail and worked in logarithms, where far bounds stay exact.
    special = _special()
    mirrored = low > mean
    scale = np.where(mirrored, -std, std)
    standard = special.ndtri_exp(
        np.logaddexp(
            special.log_ndtr((low - mean) / scale) + np.log1p(-levels),
            special.log_ndtr((high - mean) / scale) + np.log(levels),
        )
    )
    return np.clip(np.where(np.isfinite(standard), mean + scale * standard, mean), low, high)


def _poisson(levels: Floats, mean: float) -> Floats:
    special = _special()
    if mean > _NORMAL_POISSON_MEAN:
        z = special.ndtri(levels)
        return np.asarray(np.round(mean + np.sqrt(mean) * z + (z * z - 1) / 6))
    reach = 9 * np.sqrt(mean) + 30
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach), dtype=np.float64)
    return np.asarray(counts[np.searchsorted(special.pdtr(counts[:-1], mean), levels)])


def true_mean(distribution: Distribution, period_count: int) -> Floats:
    """The mean of the draws, which for a cut distribution is not its `mean` parameter."""
    given = _parameters(distribution, period_count)
    match distribution:
        case kinds.Weibull():
            return np.asarray(given["scale"] * _special().gamma(1 + 1 / given["shape"]))
        case kinds.Normal() | kinds.TruncatedNormal():
            return _cut_normal_mean(given)
        case kinds.Uniform() | kinds.Triangular():
            return np.asarray(np.mean(list(given.values()), axis=0))
        case kinds.Empirical():
            return series(float(np.mean(distribution.values)), period_count)
        case _:
            return given["mean"]


def _cut_normal_mean(given: dict[str, Floats]) -> Floats:
    special = _special()
    mean, std = given["mean"], given["std"]
    with np.errstate(all="ignore"):
        if "low" not in given:
            shifted = mean * special.ndtr(mean / std) + std * np.exp(_log_density(mean / std))
            return np.where(std > 0, shifted, mean)
        scale = np.where(given["low"] > mean, -std, std)
        lower, upper = np.sort([(given[end] - mean) / scale for end in ("low", "high")], axis=0)
        log_upper = special.log_ndtr(upper)
        log_mass = log_upper + np.log(-np.expm1(special.log_ndtr(lower) - log_upper))
        shift = np.exp(_log_density(lower) - log_mass) - np.exp(_log_density(upper) - log_mass)
        shifted = np.where(np.isfinite(shift), mean + scale * shift, mean)
        return np.clip(shifted, given["low"], given["high"])


def _log_density(z: Floats) -> Floats:
    return np.asarray(-(z * z + np.log(2 * np.pi)) / 2)
