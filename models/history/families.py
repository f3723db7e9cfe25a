"""Which distribution suits a product, and where its past values fell within it."""

from typing import Literal

import numpy as np
from scipy import special

from models.arrays import Floats
from models.plant.quantiles import amount_moments

Family = Literal["negative_binomial", "zero_inflated_gamma", "gamma"]
_FEW_UNITS = 20
_NOTABLE_ZERO_SHARE = 0.05


def choose_family(values: Floats, zero_share: float, dispersion: float) -> Family:
    amounts = values[values > 0]
    few_whole_units = (amounts == amounts.round()).all() and np.median(amounts) <= _FEW_UNITS
    # Counts vary at least as much as Poisson's; standing orders vary far less.
    if few_whole_units and (dispersion >= 0.5 or zero_share >= 0.2):
        return "negative_binomial"
    return "zero_inflated_gamma" if zero_share >= _NOTABLE_ZERO_SHARE else "gamma"


def chances(
    family: Family, values: Floats, mean: Floats, variance: Floats, zero_share: float
) -> tuple[Floats, Floats]:
    """The chance of less than each value, and of at most as much."""
    mean = np.maximum(mean, 1e-9)
    if family == "negative_binomial":
        variance = np.maximum(variance, mean * (1 + 1e-6))
        size = mean**2 / (variance - mean)
        below, up_to = special.betainc(size, [np.maximum(values, 1), values + 1], mean / variance)
        return np.where(values > 0, below, 0), up_to
    amount, std = amount_moments(mean, np.sqrt(variance), np.asarray(zero_share))
    std = np.maximum(std, 1e-6 * amount)
    within = special.gammainc((amount / std) ** 2, values * amount / std**2)
    up_to = zero_share + (1 - zero_share) * within
    return np.where(values > 0, up_to, 0), up_to
