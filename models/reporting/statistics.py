"""Percentiles of weighted scenarios, and confidence intervals of independent draws."""

import numpy as np
import scipy

from models.arrays import Floats
from models.schema.result import Estimate

CONFIDENCE = 0.95


def percentiles(values: Floats, probability: Floats, levels: list[float]) -> Floats:
    """[levels, ...] the smallest values that each share of the probability stays within."""
    if (probability == probability[0]).all():
        # The ranks are then the same everywhere, and sorting is far quicker than ranking.
        ranks = probability.cumsum().searchsorted(np.array(levels) - 1e-9)
        return np.asarray(np.sort(values.T.copy()).T[ranks])
    order = np.argsort(values, axis=0)
    reached = probability[order].cumsum(axis=0)
    ranks = np.array([(reached < level - 1e-9).sum(axis=0) for level in levels])
    return np.take_along_axis(values, np.take_along_axis(order, ranks, axis=0), axis=0)


def spreads(values: Floats, probability: Floats) -> list[dict[str, float]]:
    """The fields of a Spread for each cell of `values` [S, ...], in flat order."""
    flat = values.reshape(len(values), -1)
    figures = np.vstack(
        [np.einsum("s,sk->k", probability, flat), *percentiles(flat, probability, [0.1, 0.9])]
    )
    return [
        {"mean": mean, "p10": low, "p90": high}
        for mean, low, high in zip(*rounded(figures).tolist(), strict=True)
    ]


def rounded(values: Floats) -> Floats:
    """Without the solver's last digits, and without a negative zero."""
    return np.round(values, 6) + 0.0


def margin(sample: Floats, level: float = (1 + CONFIDENCE) / 2) -> float:
    """Student's t quantile at `level`, times the standard error of the sample's mean."""
    quantile = scipy.special.stdtrit(len(sample) - 1, level)
    return float(quantile * sample.std(ddof=1) / np.sqrt(len(sample)))


def estimate(sample: Floats) -> Estimate:
    mean, half = float(sample.mean()), margin(sample)
    return Estimate(mean=mean, low=mean - half, high=mean + half)
