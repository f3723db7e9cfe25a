"""How demands have moved together, as `scenarios.correlation` and `scenarios.history`."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from models.arrays import Floats
from models.history.model import DemandModel
from models.history.series import Series
from models.history.smoothing import WARM_UP
from models.schema.request import Correlation

_MIN_SCORES = 8
MIN_PERIODS_TO_CORRELATE = WARM_UP + _MIN_SCORES + 1
_MAX_CORRELATION = 0.95
_MIN_COMMON_PERIODS = 12


def estimate_correlation(series: Series, models: Sequence[DemandModel]) -> Correlation:
    """Correlates the surprises, so that a shared trend or season does not count twice."""
    if series.values.shape[1] < MIN_PERIODS_TO_CORRELATE:
        return Correlation(products=0, periods=0)
    next_period, period_after = (
        np.reshape(
            [_scores(series, model, ahead) for model in models], (-1, series.values.shape[1])
        )
        for ahead in (1, 2)
    )
    present, scores = ~np.isnan(next_period), np.nan_to_num(next_period)
    counts = present.sum(axis=0)
    between_products = _mean(
        (scores.sum(axis=0) ** 2 - (scores**2).sum(axis=0)).sum(), (counts * (counts - 1)).sum()
    )
    # Both forecasts of a pair are made at the same time, as a plan's are.
    pairs = next_period[:, :-1] * period_after[:, 1:]
    between_periods = _mean(np.nansum(pairs), (~np.isnan(pairs)).sum())
    return Correlation(
        products=max(between_products, 0.0),
        periods=max(between_periods, -_MAX_CORRELATION),
    )


def _mean(total: float, count: int) -> float:
    return round(min(float(total / count), _MAX_CORRELATION), 2) + 0.0 if count else 0.0


def _scores(series: Series, model: DemandModel, ahead: int) -> Floats:
    """Standardised normal scores of the past values, on the series' periods."""
    _, below, up_to = model.backtest(ahead)
    own = special.ndtri(np.clip((below + up_to) / 2, 0.005, 0.995))
    scores, start = np.full(series.values.shape[1], np.nan), model.first - series.first
    if (~np.isnan(own)).sum() >= _MIN_SCORES and (spread := np.nanstd(own)) > 1e-6:
        scores[start : start + len(own)] = (own - np.nanmean(own)) / spread
    return scores


def common_history(series: Series, models: Sequence[DemandModel | None]) -> dict[str, list[float]]:
    """The periods that all products share, leaving out products that would make them too few."""
    usable = ~np.isnan(series.values)
    for row, model in enumerate(models):
        if model is not None:
            usable[row, : model.first - series.first] = False
    shared, rows = usable.any(axis=0), []
    needed = max(min(_MIN_COMMON_PERIODS, shared.sum()), shared.sum() // 2, 1)
    for row in np.argsort(-usable.sum(axis=1), kind="stable").tolist():
        if (shared & usable[row]).sum() >= needed:
            shared &= usable[row]
            rows.append(row)
    return {series.products[row]: series.values[row, shared].tolist() for row in sorted(rows)}
