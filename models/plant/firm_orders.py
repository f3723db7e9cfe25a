"""Firm orders consume the forecast: a period's demand is the larger of the two."""

import numpy as np

from models.arrays import Floats
from models.plant.quantiles import quantiles, true_mean
from models.plant.series import series
from models.schema import Request
from models.schema.distributions import Distribution, Empirical

# Levels on a logistic scale, which reach far into both tails.
_LEVELS = 1 / (1 + np.exp(-np.linspace(-16, 16, 641)))
_WEIGHTS = _LEVELS * (1 - _LEVELS) / (_LEVELS * (1 - _LEVELS)).sum()


def firm_orders(request: Request) -> Floats:
    """Units by product and period."""
    return np.array([series(p.firm_orders or 0, len(request.periods)) for p in request.products])


def mean_of_values(values: list[float], firm: Floats) -> Floats:
    """Each period's mean demand, where the forecast is one of these equally likely values."""
    return np.asarray(np.maximum(np.array(values), firm[:, None]).mean(axis=1))


def mean_of_distribution(forecast: Distribution, firm: Floats) -> Floats:
    """Each period's mean of the larger of a draw and the firm orders."""
    if isinstance(forecast, Empirical):
        return mean_of_values(forecast.values, firm)
    mean, ordered = true_mean(forecast, len(firm)).copy(), np.flatnonzero(firm)
    if not len(ordered):
        return mean
    parameters = {name: [v[t] for t in ordered] for name, v in forecast if isinstance(v, list)}
    levels = np.tile(_LEVELS[:, None], len(ordered))
    excess = quantiles(forecast.model_copy(update=parameters), levels) - firm[ordered]
    # Only the smaller side is integrated, so the mean is exact where one of the two always wins.
    mean[ordered] = np.where(
        firm[ordered] > mean[ordered],
        firm[ordered] + _WEIGHTS @ np.maximum(excess, 0),
        mean[ordered] + _WEIGHTS @ np.maximum(-excess, 0),
    )
    return mean
