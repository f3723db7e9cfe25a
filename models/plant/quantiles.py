"""Quantile functions and true means. Drawing by quantile lets distributions share their draws."""

import numpy as np
import scipy  # loads `special` on first use, which takes longer than solving a small plant

from models.arrays import Floats
from models.plant.counts import negative_binomial
from models.plant.series import series
from models.schema import distributions as kinds
from models.schema.distributions import Distribution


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
            return _gamma(levels, **given)
        case kinds.ZeroInflatedGamma():
            return _zero_inflated_gamma(levels, **given)
        case kinds.Lognormal():
            variance = np.log1p((given["std"] / given["mean"]) ** 2)
            factor = np.exp(np.sqrt(variance) * scipy.special.ndtri(levels) - variance / 2)
            return given["mean"] * np.where(np.isfinite(factor), factor, 1)
        case kinds.Normal():
            return np.maximum(given["mean"] + given["std"] * scipy.special.ndtri(levels), 0)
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
            return _whole_units(levels, given["mean"], np.zeros_like(given["mean"]))
        case kinds.NegativeBinomial():
            return _whole_units(levels, **given)
        case kinds.Empirical():
            values = np.sort(distribution.values)
            return values[np.minimum((levels * len(values)).astype(int), len(values) - 1)]


def _truncated_normal(
    levels: Floats, mean: Floats, std: Floats, low: Floats, high: Floats
) -> Floats:
    # Mirrored into the lower tail and worked in logarithms, where far bounds stay exact.
    mirrored = low > mean
    scale = np.where(mirrored, -std, std)
    standard = scipy.special.ndtri_exp(
        np.logaddexp(
            scipy.special.log_ndtr((low - mean) / scale) + np.log1p(-levels),
            scipy.special.log_ndtr((high - mean) / scale) + np.log(levels),
        )
    )
    return np.clip(np.where(np.isfinite(standard), mean + scale * standard, mean), low, high)


def _gamma(levels: Floats, mean: Floats, std: Floats) -> Floats:
    shape = (mean / std) ** 2
    drawn = scipy.special.gammaincinv(shape, levels) * mean / shape
    return np.where(np.isfinite(drawn), drawn, mean)


def amount_moments(mean: Floats, std: Floats, zero_share: Floats) -> tuple[Floats, Floats]:
    """Mean and standard deviation of a zero-inflated distribution's values other than 0."""
    amount = mean / (1 - zero_share)
    return amount, np.sqrt(np.maximum(std**2 / (1 - zero_share) - zero_share * amount**2, 0))


def _zero_inflated_gamma(levels: Floats, mean: Floats, std: Floats, zero_share: Floats) -> Floats:
    above_zero = np.clip((levels - zero_share) / (1 - zero_share), 0, 1 - 1e-15)
    amounts = _gamma(above_zero, *amount_moments(mean, std, zero_share))
    return np.where(levels > zero_share, amounts, 0)


def _whole_units(levels: Floats, mean: Floats, std: Floats) -> Floats:
    columns = [negative_binomial(levels[..., t], mean[t], std[t]) for t in range(len(mean))]
    return np.stack(columns, axis=-1)


def true_mean(distribution: Distribution, period_count: int) -> Floats:
    """The mean of the draws, which for a cut distribution is not its `mean` parameter."""
    given = _parameters(distribution, period_count)
    match distribution:
        case kinds.Weibull():
            return np.asarray(given["scale"] * scipy.special.gamma(1 + 1 / given["shape"]))
        case kinds.Normal() | kinds.TruncatedNormal():
            return _cut_normal_mean(given)
        case kinds.Uniform() | kinds.Triangular():
            return np.asarray(np.mean(list(given.values()), axis=0))
        case kinds.Empirical():
            return series(float(np.mean(distribution.values)), period_count)
        case kinds.ZeroInflatedGamma():
            return np.where(given["zero_share"] < 1, given["mean"], 0)
        case _:
            return given["mean"]


def _cut_normal_mean(given: dict[str, Floats]) -> Floats:
    mean, std = given["mean"], given["std"]
    with np.errstate(all="ignore"):
        if "low" not in given:
            shifted = mean * scipy.special.ndtr(mean / std) + std * np.exp(_log_density(mean / std))
            return np.where(std > 0, shifted, mean)
        scale = np.where(given["low"] > mean, -std, std)
        lower, upper = np.sort([(given[end] - mean) / scale for end in ("low", "high")], axis=0)
        log_upper = scipy.special.log_ndtr(upper)
        log_mass = log_upper + np.log(-np.expm1(scipy.special.log_ndtr(lower) - log_upper))
        shift = np.exp(_log_density(lower) - log_mass) - np.exp(_log_density(upper) - log_mass)
        shifted = np.where(np.isfinite(shift), mean + scale * shift, mean)
        return np.clip(shifted, given["low"], given["high"])


def _log_density(z: Floats) -> Floats:
    return np.asarray(-(z * z + np.log(2 * np.pi)) / 2)
