"""Sums dated quantities into periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.history import limits
from models.history.notes import note
from models.history.periods import MEAN_DAYS, UNITS, label_of, number_of, spacing, start_of
from models.history.schema import Unit
from models.schema import InvalidRequest, PlanWarning
from models.schema.limits import MAX_HISTORY_PERIODS, MAX_NUMBER

_ENOUGH_PERIODS = 12


class Record(NamedTuple):
    product: str
    date: date
    quantity: float | None  # negative for a return; None where it is not known


@dataclass(frozen=True)
class Past:
    """Records, and what their source says about them."""

    records: Sequence[Record]
    totals_of: Unit | None = None  # each is a whole period's total; by default the dates tell
    is_grid: bool = False  # a period that no record names is then unknown, not without demand


@dataclass(frozen=True)
class Series:
    unit: Unit
    first: int  # the first period's number
    products: list[str]
    values: Floats  # [N, periods], NaN where not known
    warnings: list[PlanWarning]

    @property
    def end(self) -> int:
        return self.first + int(self.values.shape[1])

    @property
    def labels(self) -> list[str]:
        return [label_of(number, self.unit) for number in range(self.first, self.end)]


def sum_into_periods(past: Past, unit: Unit | None, before: date | None = None) -> Series:
    """Keeps the whole periods that end before `before`. Raises InvalidRequest."""
    _check(past.records)
    days = sorted({record.date for record in past.records})
    grain = past.totals_of or spacing(days)
    unit = unit or _fitting_unit(days, grain)
    if UNITS.index(unit) < UNITS.index(grain):
        raise InvalidRequest.at(
            "period", f"the history has one total a {grain}, which cannot be split into {unit}s"
        )
    first, end, warnings = _whole_periods(days, unit, grain)
    if before is not None and number_of(before, unit) < end:
        end = number_of(before, unit)
        message = f"Records from {label_of(end, unit)} on are not history, and are left out."
        warnings.append(PlanWarning(code="history_overlaps_plan", message=message))
        if end <= first:
            raise InvalidRequest.at("first_period", f"no whole {unit} of history lies before it")
    if end <= first:
        raise InvalidRequest.at(
            "period", f"the history, {days[0]} to {days[-1]}, covers no whole {unit}"
        )

    products = list(dict.fromkeys(record.product for record in past.records))
    _check_size(len(products), end - first, unit, days)
    values = _totals(
        past, products, {day: number_of(day, unit) - first for day in days}, end - first
    )
    if past.is_grid and unit == grain == "day":
        # A weekday that the grid never has is a day off.
        open_days = [day.weekday() for day in days]
        values[:, ~np.isin((np.arange(first, end) - 1) % 7, open_days)] = 0
    returned = [products[row] for row in np.flatnonzero((values < 0).any(axis=1))]
    warnings += note(
        "returns_exceed_demand",
        returned,
        "Returns beyond a period's demand were taken off the periods before it",
    )
    values = _without_negatives(values).round(6)
    if (values > MAX_NUMBER).any():
        raise InvalidRequest.at("", f"a {unit}'s demand is above the limit of {MAX_NUMBER:g}")
    return Series(unit, first, products, values, warnings)


def _check(records: Sequence[Record]) -> None:
    if not records:
        raise InvalidRequest.at("", "the history has no quantities")
    if len(records) > limits.MAX_RECORDS:
        raise InvalidRequest.at("", f"the history has more than {limits.MAX_RECORDS:,} quantities")
    for place, (_, day, quantity) in enumerate(records):
        if day.year not in limits.YEARS:
            raise InvalidRequest.at(f"records[{place}].date", f"{day} is not a plausible date")
        if quantity is not None and not abs(quantity) <= MAX_NUMBER:
            raise InvalidRequest.at(f"records[{place}].quantity", f"must be within {MAX_NUMBER:g}")


def _check_size(products: int, periods: int, unit: Unit, days: list[date]) -> None:
    if products > limits.MAX_PRODUCTS:
        raise InvalidRequest.at(
            "", f"the history has {products:,} products; the limit is {limits.MAX_PRODUCTS:,}"
        )
    most = min(MAX_HISTORY_PERIODS, limits.MAX_CELLS // products)
    if periods > most:
        raise InvalidRequest.at(
            "period",
            f"{days[0]} to {days[-1]} is {periods:,} {unit}s; with {products:,} products the limit "
            f"is {most:,}. Choose a longer period or a shorter history",
        )


def _fitting_unit(days: list[date], grain: Unit) -> Unit:
    """The longest of which there are enough to fit."""
    span = (days[-1] - days[0]).days + MEAN_DAYS[grain]
    allowed = UNITS[UNITS.index(grain) :]
    # Months would hold four or five weekly totals, and so seem to vary.
    enough = [unit for unit in allowed if span / MEAN_DAYS[unit] >= _ENOUGH_PERIODS - 0.5]
    return enough[-1] if enough and grain == "day" else grain


def _whole_periods(days: list[date], unit: Unit, grain: Unit) -> tuple[int, int, list[PlanWarning]]:
    """An end period is partial if it has more days without records than is usual elsewhere."""
    first, last = number_of(days[0], unit), number_of(days[-1], unit)
    if grain == unit:
        return first, last + 1, []
    # Weekdays that never have a record, such as weekends, are not missed.
    weekdays = {day.weekday() for day in days}
    open_days = [weekday in weekdays for weekday in range(7)]
    known = np.array(days, dtype="datetime64[D]")
    idle = np.busday_count(known[:-1], known[1:], open_days) - 1
    usual = np.quantile(idle, 0.9, method="higher") if len(idle) else 0
    late = np.busday_count(start_of(first, unit), days[0], open_days) > usual
    early = np.busday_count(days[-1], start_of(last + 1, unit), open_days) - 1 > usual
    warnings = [
        PlanWarning(
            code="partial_period",
            periods=[label_of(number, unit)],
            message=f"{label_of(number, unit)} is left out: the history {verb} in it, on {day}.",
        )
        for partial, number, verb, day in (
            (late, first, "starts", days[0]),
            (early, last, "ends", days[-1]),
        )
        if partial
    ]
    return first + int(late), last + 1 - int(early), warnings


def _totals(past: Past, products: list[str], column_of: dict[date, int], periods: int) -> Floats:
    row_of = {product: row for row, product in enumerate(products)}
    rows = np.array([row_of[record.product] for record in past.records])
    columns = np.array([column_of[record.date] for record in past.records])
    quantities = np.array([record.quantity for record in past.records], dtype=np.float64)
    kept = (columns >= 0) & (columns < periods)
    values = np.zeros((len(products), periods))
    np.add.at(values, (rows[kept], columns[kept]), quantities[kept])
    if past.is_grid:
        values[:, ~np.isin(np.arange(periods), columns)] = np.nan
    return values


def _without_negatives(values: Floats) -> Floats:
    """A return undoes an earlier sale."""
    netted, owed = values.copy(), np.zeros(len(values))
    for period in reversed(range(values.shape[1])):
        net = values[:, period] - owed
        netted[:, period] = np.maximum(net, 0)
        owed = np.where(np.isnan(net), owed, np.maximum(-net, 0))
    return netted
