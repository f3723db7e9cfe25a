"""From dated quantities to the demand of a request."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from models.arrays import Floats, Ints
from models.history import horizon as horizons
from models.history import limits
from models.history.dependence import MIN_PERIODS_TO_CORRELATE, common_history, estimate_correlation
from models.history.model import DemandModel, fit
from models.history.notes import note
from models.history.periods import CYCLE, number_of
from models.history.quality import judge, without_demand
from models.history.schema import ProductProposal, Proposal, Unit
from models.history.series import Past, Record, Series, sum_into_periods
from models.schema import InvalidRequest, PlanWarning
from models.schema.limits import MAX_NUMBER, MAX_PERIODS

_DIGITS = 4


def propose(
    history: Past | Iterable[tuple[str, date, float | None]],
    *,
    period: Unit | None = None,
    horizon: int = limits.DEFAULT_HORIZON,
    first_period: str | None = None,
    periods: Sequence[str] | None = None,
) -> Proposal:
    """Proposes demand from (product, date, quantity) records. Raises InvalidRequest.

    It covers a request's own `periods`, or else `horizon` periods from `first_period`. Periods
    without dates, and by default the first period, follow the history directly.
    """
    if not isinstance(history, Past):
        history = Past([Record(p, date(d.year, d.month, d.day), q) for p, d, q in history])
    count = horizon if periods is None else len(periods)
    if not 1 <= count <= MAX_PERIODS:
        raise InvalidRequest.at("horizon", f"must be 1 to {MAX_PERIODS}")
    spans = None
    if periods is not None:
        spans = horizons.dated(periods, "periods")
    elif first_period is not None and not (spans := horizons.dated([first_period], "first_period")):
        raise InvalidRequest.at("first_period", "must be like 2027-01, 2027-W05 or 2027-01-04")
    if spans:
        period = period or horizons.unit_for(spans)
    series = sum_into_periods(history, period, spans[0][0] if spans else None)
    if periods is None or not spans:
        first = number_of(spans[0][0], series.unit) if spans else series.end
        labels, spans = horizons.consecutive(first, count, series.unit)
        periods = periods or labels
    return _proposal(series, list(periods), *horizons.overlaps(spans, series.unit))


def _proposal(series: Series, labels: list[str], numbers: Ints, shares: Floats) -> Proposal:
    if len(series.products) * len(numbers) > limits.MAX_CELLS:
        most = limits.MAX_CELLS // len(series.products)
        raise InvalidRequest.at("horizon", f"with so many products, at most {most} {series.unit}s")
    models = [fit(values, series.first, CYCLE[series.unit]) for values in series.values]
    products = []
    for name, values, model in zip(series.products, series.values, models, strict=True):
        demand: Any = 0.0
        quality = without_demand(int((~np.isnan(values)).sum()))
        if model is not None:
            mean, variance = model.forecast(numbers)
            unknown_end = series.end - model.first - len(model.values)
            quality = judge(model, float(mean.mean()), series.unit, unknown_end)
            demand = _demand(model, shares @ mean, shares @ variance, shares.sum(axis=1))
        past = [None if value != value else value for value in values.tolist()]
        products.append(ProductProposal(id=name, demand=demand, history=past, fit=quality))
    return Proposal(
        period=series.unit,
        periods=labels,
        history_periods=series.labels,
        products=products,
        correlation=estimate_correlation(series, [model for model in models if model]),
        history=common_history(series, models),
        warnings=[*series.warnings, *_warnings(series, models, products, int(numbers[0]))],
    )


def _rounded(values: Floats) -> float | list[float]:
    numbers = [float(f"{value:.{_DIGITS}g}") for value in values.clip(0, MAX_NUMBER).round(6)]
    return numbers[0] if len(set(numbers)) == 1 else numbers


def _demand(model: DemandModel, mean: Floats, variance: Floats, lengths: Floats) -> Any:
    """`lengths` are those of the coming periods, in periods of the history."""
    std = np.sqrt(variance)
    if (std <= 1e-6 * mean).all():
        certain = mean.clip(0, MAX_NUMBER).round(6).tolist()
        return certain[0] if len(set(certain)) == 1 else certain
    fields = {"distribution": model.family, "mean": _rounded(mean), "std": _rounded(std)}
    if model.family == "zero_inflated_gamma":
        fields["zero_share"] = _rounded(model.zero_share**lengths)
    return fields


def _warnings(
    series: Series, models: list[DemandModel | None], products: list[ProductProposal], first: int
) -> Iterator[PlanWarning]:
    names, unit, values = series.products, series.unit, series.values
    yield from note(
        "missing_values",
        [names[row] for row in np.flatnonzero(np.isnan(values).any(axis=1))],
        f"A {unit} with a blank is taken as unknown; write 0 where there was no demand",
    )
    yield from note(
        "late_introduction",
        [
            name
            for name, past, model in zip(names, values, models, strict=True)
            if model and (past[: model.first - series.first] == 0).any()
        ],
        f"These products seem new, so the {unit}s before their first demand are not used",
    )
    totals = np.nansum(values, axis=0)
    idle = int((totals[::-1] > 0).argmax())
    if idle and (totals[:-idle] > 0).mean() > 0.9:
        yield from note(
            "empty_last_periods",
            series.labels[-idle:],
            f"No product has demand in the last {unit}s. Remove them if they are not yet booked",
        )
    if values.shape[1] < MIN_PERIODS_TO_CORRELATE:
        message = f"Estimating the correlation needs {MIN_PERIODS_TO_CORRELATE} {unit}s of history."
        yield PlanWarning(code="short_history", message=message)
    if (gap := first - series.end) > max(3, values.shape[1] // 4):
        message = f"The history ends {gap:,} {unit}s before the plan, and may be out of date."
        yield PlanWarning(code="old_history", message=message)
    yield from note(
        "poor_fit",
        [product.id for product in products if product.fit.quality == "poor"],
        "Check these proposals, whose fit is poor",
    )
