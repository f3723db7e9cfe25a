from datetime import date, datetime, timedelta

import numpy as np
import pytest

from models.history.merging import merge
from models.history.proposal import propose
from models.plant.quantiles import quantiles, true_mean
from models.schema import InvalidRequest
from tests.models.plants import machine, plant, product

SEASON = 1 + 0.5 * np.sin(np.arange(12) * np.pi / 6)


@pytest.fixture
def random():
    return np.random.default_rng(7)


def monthly(**series):
    return [
        (name, date(2020 + month // 12, month % 12 + 1, 1), value)
        for name, values in series.items()
        for month, value in enumerate(values)
    ]


def daily(first, values):
    return [("A", first + timedelta(day), value) for day, value in enumerate(values)]


def many(rows):
    return monthly(**{f"P{number}": row for number, row in enumerate(rows)})


def only(values, **options):
    return propose(monthly(A=values), **options).products[0]


def codes(proposal):
    return {warning.code for warning in proposal.warnings}


def test_steady_demand_gets_its_mean_and_spread_and_no_pattern(random):
    products = propose(many(random.normal(100, 15, (100, 36))), horizon=1).products
    assert np.mean([p.demand.mean for p in products]) == pytest.approx(100, rel=0.02)
    assert np.mean([p.demand.std for p in products]) == pytest.approx(15, rel=0.12)
    assert sum(p.fit.seasonal or p.fit.trend != 0 for p in products) <= 5
    assert sum(p.fit.quality == "good" for p in products) >= 90


def test_a_season_is_applied_in_its_own_months_and_needs_two_years(random):
    values = 200 * np.tile(SEASON, 4) * random.normal(1, 0.05, 48)
    fitted = only(values, first_period="2024-04")
    assert true_mean(fitted.demand, 12) == pytest.approx(200 * np.roll(SEASON, -3), rel=0.1)
    assert "yearly pattern" in fitted.fit.description
    assert not only(values[:18]).fit.seasonal


def test_a_trend_continues_and_fades(random):
    fitted = only(100 + 5 * np.arange(30) + random.normal(0, 4, 30))
    steps = np.diff(fitted.demand.mean)
    assert fitted.fit.trend == pytest.approx(5, rel=0.2)
    assert fitted.demand.mean[0] == pytest.approx(250, rel=0.03)
    assert steps[0] > steps[-1] > 0


def test_days_off_get_no_demand(random):
    values = random.normal(50, 5, 70) * np.tile([1, 1, 1, 1, 1, 0, 0], 10)
    proposal = propose(daily(date(2024, 1, 1), values), period="day", horizon=7)
    mean = true_mean(proposal.products[0].demand, 7)
    assert mean == pytest.approx([50] * 5 + [0, 0], rel=0.1)


@pytest.mark.parametrize(("size", "name"), [(2, "negative_binomial"), (500, "zero_inflated_gamma")])
def test_mostly_zero_demand_keeps_its_zeros(random, size, name):
    values = (random.random((40, 48)) < 0.3) * (1 + random.poisson(size - 1, (40, 48)))
    products = propose(many(values), horizon=1).products
    levels = (np.arange(200)[:, None] + 0.5) / 200
    draws = np.array([quantiles(p.demand, levels) for p in products])
    assert {p.demand.distribution for p in products} == {name}
    assert (draws == 0).mean() == pytest.approx(0.7, abs=0.07)
    assert draws.mean() == pytest.approx(0.3 * size, rel=0.2)


def test_gaps_and_the_time_before_an_introduction_are_not_zeros():
    proposal = propose(monthly(gaps=[40, None] * 12, new=[0] * 14 + [40] * 10, none=[0] * 24))
    assert [p.demand for p in proposal.products] == [40, 40, 0]
    assert proposal.products[0].history[:2] == [40, None]
    assert {"missing_values", "late_introduction", "poor_fit"} <= codes(proposal)


@pytest.mark.parametrize(
    "values", [[5], [5, 9, 7], [0] * 20 + [3], [50, 60] * 10 + [0] * 6, [50, 60] * 10 + [None] * 6]
)
def test_short_or_ended_histories_are_called_poor(values):
    assert only(values, period="month" if len(values) > 1 else "day").fit.quality == "poor"


def test_a_return_undoes_earlier_sales():
    proposal = propose([*monthly(A=[10, 10, 2, 10]), ("A", date(2020, 3, 1), -5)])
    assert proposal.products[0].history == [10, 7, 0, 10]
    assert "returns_exceed_demand" in codes(proposal)


def test_partial_periods_are_left_out_but_a_weekend_is_not_missed():
    proposal = propose(daily(date(2024, 1, 20), [1] * 80), period="month", horizon=2)
    assert proposal.history_periods == ["2024-02", "2024-03"]
    assert (proposal.products[0].history, proposal.periods) == ([29, 31], ["2024-04", "2024-05"])
    weekdays = [r for r in daily(datetime(2024, 1, 1, 9), [1] * 28) if r[1].weekday() < 5]
    assert propose(weekdays, period="week").products[0].history == [5] * 4


def test_short_end_weeks_are_partial_though_weekends_are_free():
    weekdays = [r for r in daily(date(2023, 12, 27), [1] * 29) if r[1].weekday() < 5]
    assert propose(weekdays, period="week").products[0].history == [5] * 3


def test_own_periods_of_any_length_get_their_share():
    labels = ["2024-03-04", "2024-03-05", "2024-03-08"]
    assert propose(daily(date(2024, 1, 1), [10] * 60), periods=labels).products[0].demand == [
        10,
        30,
        30,
    ]
    assert propose(monthly(A=[3] * 6), periods=["T1", "T2"]).periods == ["T1", "T2"]


def test_correlation_is_found_where_it_is(random):
    own, shared = random.normal(size=(2, 30, 120))
    independent = propose(many(100 + 10 * own)).correlation
    assert (independent.products, independent.periods) == pytest.approx((0, 0), abs=0.08)
    together = propose(many(100 + 10 * (own + shared[0]))).correlation
    assert together.products == pytest.approx(0.5, abs=0.1)
    lasting = propose(many(100 + 10 * (own[:, 1:] + own[:, :-1]))).correlation
    assert lasting.periods == pytest.approx(0.5, abs=0.15)


def test_the_history_to_resample_has_only_shared_periods():
    series = {"A": range(1, 21), "B": [None, *range(2, 21)], "C": [None] * 17 + [1, 2, 3]}
    assert propose(monthly(**series)).history == {"A": [*range(2, 21)], "B": [*range(2, 21)]}


def test_merging_keeps_the_rest_and_reports_what_does_not_match():
    request = plant(2, [product("A", None), product("B", 4)], machine("AB"))
    proposal = propose(monthly(A=[30, 50, 40], Z=[1, 1, 1]), periods=request["periods"])
    merged, warnings = merge(request, proposal, resample=True)
    assert (merged.products[0].demand.distribution, merged.products[1].demand) == ("gamma", 4)
    assert merged.scenarios.history == {"A": [30, 50, 40]}
    assert [warning.message[-4:] for warning in warnings] == ["'B'.", "'Z'."]


@pytest.mark.parametrize(
    ("records", "options", "field"),
    [
        ([], {}, ""),
        (monthly(A=[1, float("inf")]), {}, "records[1].quantity"),
        (monthly(A=[1] * 6), {"period": "week"}, "period"),
        (monthly(A=[1] * 6), {"first_period": "2019-01"}, "first_period"),
        (monthly(A=[1] * 6), {"first_period": "9999-01"}, "first_period"),
        (monthly(A=[1] * 6), {"first_period": "soon"}, "first_period"),
        (daily(date(2024, 1, 5), [1] * 9), {"period": "month"}, "period"),
        (daily(date(2000, 1, 1), [1] * 2001), {"period": "day"}, "period"),
    ],
)
def test_faults_name_their_field(records, options, field):
    with pytest.raises(InvalidRequest) as refused:
        propose(records, **options)
    assert refused.value.errors[0].field == field


def test_a_component_that_is_not_sold_neither_needs_a_history_nor_gets_one():
    records = [(name, date(2026, month, 1), 30) for name in ("A", "Bulk") for month in (1, 2, 3)]
    sold = {"id": "A", "holding_cost": 1, "backorder_cost": 9, "components": {"Bulk": 1, "Cap": 1}}
    parts = [{"id": name, "holding_cost": 1, "purchased": True} for name in ("Bulk", "Cap")]
    request = {
        "periods": ["2026-04"],
        "products": [sold, *parts],
        "machines": [{"id": "M", "capacity_minutes": 99, "minutes_per_unit": {"A": 1}}],
    }
    merged, warnings = merge(request, propose(records, periods=["2026-04"]), resample=True)
    assert [product.demand for product in merged.products] == [30, None, None]
    assert list(merged.scenarios.history) == ["A"]
    assert [(w.code, w.message[-7:]) for w in warnings] == [("history_of_component", "'Bulk'.")]
