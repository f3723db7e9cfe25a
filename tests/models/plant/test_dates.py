import pytest

import lotwise
from models.orders.times import date_warnings
from models.plant.dates import following_labels, period_dates
from models.schema import parse_request
from models.schema.periods import own_days
from tests.models.calendars import dated, shift, stretch


def in_2027(days):
    return [f"2027-{day}" for day in days.split()]


def lengths(spans):
    return [(last - first).days + 1 for first, last in spans]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ("01-07 01-08 01-11", [1, 1, 1]),
        ("01-08 01-11", [1, 1]),
        ("01-05 01-06 01-13", [1, 1, 1]),
        ("01-04 01-11 01-25", [7, 14, 14]),
        ("01-01 02-01 03-01", [31, 28, 31]),
        ("01-05 01-08 01-11", [3, 3, 3]),
        ("01-07 01-08 01-11 01-18 02-01 03-01", [1, 1, 7, 14, 28, 31]),
        ("05-17 05-24 05-31 06-01 06-07", [7, 7, 1, 6, 6]),
    ],
)
def test_only_working_days_last_one_day(days, expected):
    assert lengths(own_days(in_2027(days))) == expected


def test_a_weekend_s_demand_belongs_to_the_day_before():
    assert lengths(period_dates(in_2027("01-07 01-08 01-11"))) == [1, 3, 1]
    assert lengths(period_dates(in_2027("01-07 01-08"))) == [1, 3]


@pytest.mark.parametrize(
    ("days", "following"),
    [
        ("01-05 01-06 01-07 01-08 01-11", "01-12 01-13 01-14 01-15 01-18"),
        ("01-04 01-05 01-06 01-07 01-08", "01-11"),
        ("01-04 01-05 01-07 01-08", "01-11 01-12 01-13"),
        ("01-08 01-09 01-11", "01-12 01-13 01-14 01-15 01-16 01-18"),
        ("01-08 01-09 01-10 01-11 01-12 01-13 01-14", "01-15 01-16 01-17"),
        ("01-07 01-10 01-11 01-12", "01-13 01-14 01-17"),
        ("01-07 01-11 01-12 01-13 01-14 01-18", "01-19 01-20 01-21 01-25"),
        ("01-07 01-08 01-11 01-18", "01-25 02-01 02-08"),
    ],
)
def test_days_continue_their_pattern(days, following):
    assert following_labels(in_2027(days), len(following.split())) == in_2027(following)


def test_christmas_and_new_year_are_no_pattern():
    days = [f"2026-12-{day}" for day in (24, 28, 29, 30, 31)] + in_2027("01-04")
    assert following_labels(days, 4)[-1] == "2027-01-08"


def test_days_continue_where_any_machine_works():
    calendar = {
        "shifts": [shift("22:00", "06:00", ["mon", "tue", "wed", "thu"])],
        "holidays": "DE-BY",
        "extra_shifts": [stretch("2027-01-09T06:00", "2027-01-09T12:00")],
    }
    days, line = in_2027("01-04 01-05"), {"calendar": calendar}
    assert following_labels(days, 3, [line]) == in_2027("01-07 01-09 01-11")
    assert following_labels(days, 4, [line, {}]) == in_2027("01-06 01-07 01-08 01-09")
    calendar["maintenance"] = [stretch("2027-01-01T00:00", "2199-01-01T00:00")]
    assert len(following_labels(days, 1, [line])) == 1


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ("2027-12 2027-13", "no month '2027-13'"),
        ("2027-02-28 2027-02-30", "no day '2027-02-30'"),
        ("2027-1 2027-2", "'2027-1' is not a date"),
        ("2027-01 rest", "'rest' is not a date"),
        ("2027-W04 2027-02", "'2027-W04' is a week, but '2027-02' is a month"),
        ("2027-02 2027-01", "'2027-01' is listed after '2027-02'"),
    ],
)
def test_labels_that_only_look_like_dates_are_named(labels, words):
    [warning] = date_warnings(parse_request(dated(labels.split())))
    assert words in warning.message


@pytest.mark.parametrize("labels", ["T1 T2", "2026-W53 2027-W01", "2027 2028"])
def test_dates_and_plain_names_give_no_warning(labels):
    assert list(date_warnings(parse_request(dated(labels.split())))) == []


def test_a_missing_week_53_reaches_the_result():
    result = lotwise.solve(dated(["2027-W52", "2027-W53"], demand=10))
    [warning] = [w for w in result.warnings if w.code == "periods_not_dated"]
    assert "no week '2027-W53', as 2027 has 52 weeks" in warning.message
