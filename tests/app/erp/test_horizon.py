from datetime import date

import pytest

from app.erp.horizon import move
from models.schema import InvalidRequest, parse_request
from tests.app.erp.plants import small_plant


@pytest.mark.parametrize(
    ("periods", "day", "moved"),
    [
        ("2027-01 2027-02", "2027-01-31", "2027-01 2027-02"),
        ("2027-01 2027-02", "2027-12-15", "2027-12 2028-01"),
        ("2027-01 2027-02", "2026-11-30", "2026-11 2026-12"),
        ("2027-01", "2027-03-01", "2027-03"),
        ("2026-W01 2026-W02", "2027-01-01", "2026-W53 2027-W01"),
        ("2027-W01 2027-W02", "2027-01-01", "2026-W53 2027-W01"),
        ("2027-01-04 2027-01-18", "2027-02-03", "2027-02-01 2027-02-15"),
        ("2027-01-04 2027-01-18", "2027-01-03", "2026-12-21 2027-01-04"),
        ("2027-03-01 2027-04-01", "2027-02-10", "2027-02-01 2027-03-01"),
        ("2027-01-04", "2027-01-02", "2027-01-02"),
        ("2027-01-07 2027-01-08 2027-01-11", "2027-01-09", "2027-01-11 2027-01-12 2027-01-13"),
        ("2027-01-08 2027-01-11 2027-01-12", "2027-01-21", "2027-01-21 2027-01-22 2027-01-25"),
        ("2027-01-11 2027-01-12 2027-01-13", "2027-01-07", "2027-01-07 2027-01-08 2027-01-11"),
        ("2027-01-11 2027-01-12 2027-01-13", "2027-01-10", "2027-01-11 2027-01-12 2027-01-13"),
        ("2027-01-08 2027-01-09 2027-01-11", "2027-01-15", "2027-01-15 2027-01-16 2027-01-18"),
    ],
)
def test_the_first_period_holds_the_day_or_is_the_next_working_day(periods, day, moved):
    document, warnings = move(small_plant(periods.split()), date.fromisoformat(day))
    assert (document["periods"], warnings) == (moved.split(), [])


def test_figures_stay_with_their_dates():
    plant = small_plant() | {"warehouse_capacity": [70, 80, 90]}
    plant["products"][0] |= {
        "demand": {"distribution": "gamma", "mean": [1, 2, 3], "std": 1},
        "blocked_periods": ["2099-01", "2099-03"],
    }
    plant["products"][1]["demand"] = {"distribution": "empirical", "values": [4, 5, 6]}
    plant["machines"][0] |= {
        "capacity_minutes": [500, 0, 700],
        "pinned_sequences": {"2099-01": ["007"]},
    }
    document, warnings = move(plant, date(2099, 2, 10))
    request = parse_request(document)
    assert request.warehouse_capacity == [80, 90, 90]
    assert request.products[0].demand.mean == [2, 3, 3]
    assert request.products[0].blocked_periods == ["2099-03"]
    assert request.products[1].demand.values == [4, 5, 6]
    assert request.machines[0].capacity_minutes == [0, 700, 700]
    assert request.machines[0].pinned_sequences == {}
    assert [warning.code for warning in warnings] == ["figures_repeated"]


def test_explicit_scenarios_move_too():
    plant = small_plant() | {"scenarios": {"explicit": [{"demand": {"A": [1, 2, 3]}}]}}
    document, _ = move(plant, date(2098, 12, 1))
    assert document["scenarios"]["explicit"] == [{"demand": {"A": [1, 1, 2]}}]


def test_a_calendar_stays_and_names_the_days_and_a_receipt_comes_once():
    calendar = {
        "shifts": [{"days": ["mon", "tue", "wed"], "start": "06:00", "end": "14:00"}],
        "closed": ["2027-01-11", "2027-01-12", "2027-01-18"],
    }
    plant = small_plant(["2027-01-04", "2027-01-05", "2027-01-06"])
    plant["starts_at"] = "2027-01-04T09:00"
    plant["products"][0]["receipts"] = [1, 2, 3]
    plant["machines"][0] |= {"capacity_minutes": None, "calendar": calendar}
    request = parse_request(move(plant, date(2027, 1, 6))[0])
    assert request.periods == ["2027-01-06", "2027-01-13", "2027-01-19"]
    assert request.machines[0].calendar.model_dump(exclude_unset=True) == calendar
    assert (request.products[0].receipts, request.starts_at) == ([3, 0, 0], None)


def test_a_day_far_away_is_refused():
    with pytest.raises(InvalidRequest, match="more than 20 years"):
        move(small_plant(), date(9999, 1, 1))
