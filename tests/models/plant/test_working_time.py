import subprocess
import sys

import numpy as np
import pytest

from models.orders.times import date_warnings
from models.plant.working_time import overtime_minutes, regular_minutes
from models.schema import parse_request
from tests.models.calendars import WEEK, dated, shift, stretch
from tests.models.plants import ROOT

DAYS = {"shifts": [shift("06:00", "14:00")]}
NIGHTS = {"shifts": [shift("22:00", "06:00", WEEK)]}
ALWAYS = {"shifts": [shift("00:00", "24:00", WEEK)]}
WEEKS = ["2027-W01", "2027-W02"]


def hours(minutes, periods, calendar=None, **fields):
    request = parse_request(dated(periods, calendar, time_zone="Europe/Berlin", **fields))
    return (minutes(request)[0] / 60).tolist()


@pytest.mark.parametrize(
    ("periods", "calendar", "expected"),
    [
        (["2027-03", "2027-04"], ALWAYS, [31 * 24 - 1, 30 * 24]),
        (["2027-10-30", "2027-10-31"], NIGHTS, [9, 8]),
        (["2027-03-27", "2027-03-28"], NIGHTS, [7, 8]),
        (["2027-03-28"], {"shifts": [shift("02:30", "04:00", WEEK)]}, [1]),
        (["2027-10-31"], {"shifts": [shift("02:30", "04:00", WEEK)]}, [2.5]),
        (["2027-01-08", "2027-01-11"], NIGHTS | {"closed": ["2027-01-09", "2027-01-11"]}, [8, 0]),
        (["2026-W53", "2027-W01"], DAYS | {"holidays": "DE"}, [32, 40]),
        (["2026-W53", "2027-W01"], DAYS | {"holidays": "DE-BY"}, [32, 32]),
        (["2027-01-04", "2027-01-18"], DAYS, [80, 80]),
        (
            WEEKS,
            DAYS | {"extra_shifts": [stretch("2027-01-10T22:00", "2027-01-11T08:00")]},
            [48, 40],
        ),
        (
            WEEKS,
            DAYS | {"maintenance": [stretch("2027-01-08T11:00Z", "2027-01-11T24:00")]},
            [38, 32],
        ),
    ],
)
def test_a_calendar_gives_real_hours(periods, calendar, expected):
    assert hours(regular_minutes, periods, calendar) == expected


@pytest.mark.parametrize(
    ("calendar", "start", "regular", "overtime"),
    [
        (DAYS, "2027-01-07T10:00", 12, 3),
        (DAYS, "2027-01-07T09:00:00.000Z", 12, 3),
        (NIGHTS, "2027-01-11T02:30", 3.5, 0.625),
        (None, "2027-01-07T12:00", 20, 5),
    ],
)
def test_a_late_start_takes_its_share_of_the_first_period(calendar, start, regular, overtime):
    line = {"overtime_minutes": 600} | ({} if calendar else {"capacity_minutes": 2400})
    assert hours(regular_minutes, WEEKS, calendar, starts_at=start, line=line)[0] == regular
    assert hours(overtime_minutes, WEEKS, calendar, starts_at=start, line=line) == [overtime, 10]


@pytest.mark.parametrize(
    ("calendar", "line", "expected"),
    [
        (ALWAYS, {"overtime_minutes": 600}, [0, 0]),
        (ALWAYS, {"max_overtime_ratio": 0.2}, [0, 0]),
        (DAYS, {"max_overtime_ratio": 0.2}, [np.inf, np.inf]),
        (
            {"shifts": [shift("00:00", "24:00")], "closed": ["2027-01-09", "2027-01-10"]},
            {"max_overtime_ratio": 0.2},
            [0, 48],
        ),
    ],
)
def test_overtime_needs_free_time(calendar, line, expected):
    assert hours(overtime_minutes, WEEKS, calendar, line=line) == expected


@pytest.mark.parametrize(
    ("periods", "calendar", "codes"),
    [
        (["2027-01-08", "2027-01-11"], DAYS | {"holidays": "DE"}, []),
        (["2027-01-08", "2027-01-11"], NIGHTS, ["shifts_outside_periods"]),
        (["2150-01"], DAYS | {"holidays": "DE"}, ["holidays_not_known"]),
    ],
)
def test_doubtful_working_time_is_warned_of(periods, calendar, codes):
    assert [w.code for w in date_warnings(parse_request(dated(periods, calendar)))] == codes


def test_a_plant_without_calendars_loads_no_holidays_and_no_zones():
    script = """
import sys
from models.plant.build import build_plant
from models.schema import local_time, parse_request
from tests.models.calendars import dated
build_plant(parse_request(dated(["2027-01"])))
print("holidays" in sys.modules, local_time.zone_names.cache_info().currsize)
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).split() == [
        b"False",
        b"0",
    ]
