from datetime import date, datetime, time

import pytest

from app.erp.start import starting
from tests.app.erp.plants import small_plant

WEEKS = ["2027-W01", "2027-W02"]  # from Monday, 4 January


@pytest.mark.parametrize(
    ("now", "start", "first", "starts_at"),
    [
        ("01-06T09:20", None, "2027-W01", "2027-01-06T11:00"),
        ("01-06T09:59", "today", "2027-W01", "2027-01-06T11:00"),
        ("01-06T09:20", date(2027, 1, 6), "2027-W01", "2027-01-06T11:00"),
        ("01-01T09:20", None, "2027-W01", None),
        ("01-10T22:20", None, "2027-W01", "2027-01-10T23:20"),
        ("01-10T22:20", "today", "2027-W02", None),
        ("01-10T23:20", "today", "2027-W02", "2027-01-11T01:00"),
        ("01-06T09:20", date(2027, 1, 13), "2027-W02", "2027-01-13T00:00"),
        ("01-06T09:20", date(2027, 1, 11), "2027-W02", None),
        ("01-05T21:00", time(6), "2027-W01", "2027-01-06T06:00"),
        ("01-06T04:00", time(6), "2027-W01", "2027-01-06T06:00"),
        ("01-06T04:00", datetime(2027, 1, 7, 8, 30), "2027-W01", "2027-01-07T08:30"),
        (
            "01-06T04:00",
            datetime.fromisoformat("2027-01-07T08:30Z"),
            "2027-W01",
            "2027-01-07T09:30",
        ),
    ],
)
def test_a_plan_starts_by_the_plants_clock(now, start, first, starts_at):
    plant = small_plant(WEEKS) | {"time_zone": "Europe/Berlin"}
    plant, warnings = starting(plant, datetime.fromisoformat(f"2027-{now}Z"), start)
    assert (plant["periods"][0], plant.get("starts_at"), warnings) == (first, starts_at, [])


@pytest.mark.parametrize(
    ("stated", "kept"), [("2027-01-05 08:00", False), ("2027-01-08 08:00", True)]
)
def test_the_plants_own_start_holds_until_it_is_past(stated, kept):
    plant = small_plant(WEEKS) | {"time_zone": "UTC", "starts_at": stated}
    plant, _ = starting(plant, datetime.fromisoformat("2027-01-06T09:20Z"), "today")
    assert plant["starts_at"] == (stated if kept else "2027-01-06T10:00")
