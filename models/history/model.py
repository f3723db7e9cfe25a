"""One product's demand: a level, perhaps a season and a trend, and the spread around them."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.history import smoothing
from models.history.families import Family, chances, choose_family
from models.history.pattern import SIGNIFICANCE, find_pattern, places
from models.history.smoothing import WARM_UP, Smoothed, discounted, ratio, smooth

_TREND_DAMPING = 0.9
_MAX_DRIFT_PERIODS = 24
_MIN_LEVEL_SHARE = 0.1
_GUESSED_VARIATION = 0.5  # std over mean, where one value cannot show it


@dataclass(frozen=True)
class DemandModel:
    values: Floats  # from the introduction to the last known period
    first: int  # the number of the first of these periods
    cycle: float
    season: Floats | None
    smoothed: Smoothed
    family: Family
    dispersion: float  # variance over mean, one period ahead
    zero_share: float

    @property
    def known(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    def forecast(self, numbers: Ints) -> tuple[Floats, Floats]:
        """Mean and variance in these periods, which follow the history."""
        later = numbers - (self.first + len(self.values))
        level = self.smoothed.level[-1]
        steps = _TREND_DAMPING * (1 - _TREND_DAMPING**later) / (1 - _TREND_DAMPING)
        trended = np.maximum(level + self.smoothed.slope * steps, _MIN_LEVEL_SHARE * level)
        mean = trended * _factors(self.season, numbers, self.cycle)
        drift = 1 + np.minimum(later, _MAX_DRIFT_PERIODS) * self.smoothed.discount**2
        return mean, self.dispersion * mean * drift

    def backtest(self, ahead: int = 1) -> tuple[Floats, Floats, Floats]:
        """For each past period: its forecast, and the chances of less and of at most its value.

        The chances are NaN where there was nothing to forecast, or too little to forecast from.
        """
        count = len(self.values)
        origin = np.maximum(np.arange(count) + 1 - ahead, 0)
        factors = _factors(self.season, self.first + np.arange(count), self.cycle)
        mean = self.smoothed.level[origin] * factors
        known = ~np.isnan(self.values)
        scored = known & (factors > 0) & (np.append(0, known.cumsum())[origin] >= WARM_UP)
        below, up_to = np.full((2, count), np.nan)
        below[scored], up_to[scored] = chances(
            self.family,
            self.values[scored],
            mean[scored],
            self.dispersion * mean[scored],
            self.zero_share,
        )
        return mean, below, up_to


def fit(values: Floats, first: int, cycle: float) -> DemandModel | None:
    """None if there never was any demand."""
    if not (values > 0).any():
        return None
    start, end = introduction(values), int(np.flatnonzero(~np.isnan(values))[-1]) + 1
    values, numbers = values[start:end], first + np.arange(start, end)
    known = ~np.isnan(values)
    season, has_trend = find_pattern(values[known], numbers[known], cycle)
    factors = _factors(season, numbers, cycle)
    smoothed = smooth(values, factors, with_trend=False)
    # A wandering level also passes the test for a trend, but a line does not forecast it better.
    if has_trend and (sloped := smooth(values, factors, with_trend=True)).loss < smoothed.loss:
        smoothed = sloped
    in_season = known & (factors > 0)
    zero_share = min(
        _recent(np.where(values == 0, 1.0, 0.0), np.ones(len(values)), in_season), 0.99
    )
    dispersion = _dispersion(values, smoothed.level[:-1] * factors)
    family = choose_family(values[known], zero_share, dispersion)
    return DemandModel(
        values,
        first + start,
        cycle,
        season,
        smoothed,
        family,
        max(dispersion, 1) if family == "negative_binomial" else dispersion,
        zero_share if family == "zero_inflated_gamma" else 0.0,
    )


def introduction(values: Floats) -> int:
    """The first period that counts. Leading zeros do, unless they are too many to be chance."""
    known = np.flatnonzero(~np.isnan(values))
    zeros = int((values[known] > 0).argmax())
    since = values[known[zeros + 1 :]]
    zero_chance = ((since == 0).sum() + 1) / (len(since) + 2)
    is_late = len(since) >= WARM_UP and zero_chance**zeros < SIGNIFICANCE
    return int(known[zeros if is_late else 0])


def _factors(season: Floats | None, numbers: Ints, cycle: float) -> Floats:
    return np.ones(len(numbers)) if season is None else season[places(numbers, cycle)]


def _recent(above: Floats, below: Floats, counted: Flags) -> float:
    sums = discounted(np.where(counted, [above, below], 0), smoothing.SPREAD_DISCOUNT)[:, -1:]
    return float(ratio(sums[0], sums[1])[0])


def _dispersion(values: Floats, forecast: Floats) -> float:
    known = ~np.isnan(values)
    scored = known & (known.cumsum() > WARM_UP)
    if scored.sum() >= WARM_UP and (values[scored] > 0).any():
        return _recent((values - forecast) ** 2, (values + forecast) / 2, scored)
    few = values[known]
    if len(few) == 1:
        return float(_GUESSED_VARIATION**2 * few[0])
    return float(few.var(ddof=1) * (1 + 1 / len(few)) / few.mean())
