"""Re-planning with calendars, units on their way, shares, and lines that keep no setup."""

import pytest

import lotwise
from models.replanning import next_request
from models.schema import parse_request
from tests.models.calendars import dated, shift
from tests.models.plants import machine, plant, product

EMPTY = {"initial_inventory": 0}
STOCK = {"products": {"A": EMPTY, "B": EMPTY}}
CALENDAR = {"shifts": [shift("06:00", "14:00")], "closed": ["2027-01-12", "2027-01-13"]}


def solved(request):
    parsed = parse_request(request)
    return parsed, lotwise.solve(parsed)


def test_a_calendar_stays_and_the_start_is_dropped_once_it_has_passed():
    start, zone = "2027-01-08T09:00", "Europe/Berlin"
    days = ["2027-01-07", "2027-01-08", "2027-01-11"]
    old = solved(dated(days, CALENDAR, starts_at="2027-01-07T09:00", time_zone=zone))
    moved = next_request(*old, STOCK)
    assert (moved.periods, moved.time_zone, moved.starts_at) == (
        [*days[1:], "2027-01-14"],
        zone,
        None,
    )
    assert moved.machines[0].calendar == old[0].machines[0].calendar
    assert next_request(*old, {"advance": 0}).starts_at == "2027-01-07T09:00"
    assert next_request(*old, {"advance": 0, "starts_at": None}).starts_at is None
    moved = next_request(*old, STOCK | {"starts_at": start, "time_zone": "Asia/Tokyo"})
    assert (moved.starts_at, moved.time_zone) == (start, "Asia/Tokyo")
    with pytest.raises(lotwise.InvalidRequest, match=r"^starts_at: must lie within"):
        next_request(*old, STOCK | {"starts_at": "2027-01-07T12:00"})


def test_a_calendar_and_capacity_minutes_replace_each_other():
    old = solved(dated(["2027-01-08", "2027-01-11"], CALENDAR))
    plain = next_request(*old, {"advance": 0, "machines": {"line": {"capacity_minutes": 9}}})
    assert (plain.machines[0].calendar, plain.machines[0].capacity_minutes) == (None, 9)
    again = next_request(plain, old[1], STOCK | {"machines": {"line": {"calendar": CALENDAR}}})
    assert (again.machines[0].capacity_minutes, again.periods[-1]) == (None, "2027-01-14")
    for fault in ({"holidays": "XX"}, {"closed": ["soon"]}):
        with pytest.raises(lotwise.InvalidRequest, match=r"^machines\.line\.calendar\."):
            next_request(*old, STOCK | {"machines": {"line": {"calendar": CALENDAR | fault}}})


def making_ten_a_period(outlook=True, **fields):
    """Has a plan that starts 10 units in each of three periods."""
    line = machine("A", 10, min_utilization=1)
    request = plant(3, [product("A", 10, **fields)], line)
    request["options"] = request.get("options", {}) | {"outlook": outlook}
    return solved(request)


def receipts(old, **update):
    return next_request(*old, {"products": {"A": EMPTY}} | update).products[0].receipts


@pytest.mark.parametrize(
    ("fields", "advance", "expected"),
    [
        ({"receipts": [1, 2, 3]}, 1, [2, 3, 0]),
        ({"receipts": 4}, 2, 4),
        ({"receipts": 4, "lead_time": 1}, 2, [14, 4, 4]),
        ({"receipts": [1, 2, 3], "lead_time": 2}, 2, [13, 10, 0]),
        ({"lead_time": 3}, 1, [0, 0, 10]),
    ],
)
def test_what_is_on_its_way_is_carried(fields, advance, expected):
    assert receipts(making_ten_a_period(**fields), advance=advance) == expected


def test_only_good_units_arrive_whether_of_orders_or_of_mean_lots():
    request, result = making_ten_a_period(False, lead_time=2, good_share=[0.9, 0.8, 0.7])
    [order] = result.production_orders
    order.good_quantity = 9
    assert receipts((request, result), advance=2) == pytest.approx([9, 8, 0])


def test_given_receipts_replace_those_carried_and_none_vanish_silently():
    old = making_ten_a_period(lead_time=4)
    with pytest.raises(
        lotwise.InvalidRequest, match=r"products\.A\.receipts: .* 10 units .* 4 per"
    ):
        receipts(old)
    assert receipts(old, new_periods=["T4", "T5"]) == [0, 0, 0, 10]
    assert receipts(old, products={"A": EMPTY | {"receipts": [7, 0, 0]}}) == [7, 0, 0]


def test_shares_move_on_and_a_new_one_leaves_the_scenarios():
    shares, moved_on = [0.1, 0.2, 0.3], [0.2, 0.3, 0.3]
    scenario = {"good_share": {"A": shares}, "downtime_share": {"line": shares}}
    request, result = making_ten_a_period()
    document = request.model_dump(exclude_unset=True) | {"scenarios": {"explicit": [scenario]}}
    document["products"][0]["good_share"] = shares
    document["machines"][0]["downtime_share"] = {
        "distribution": "uniform",
        "low": 0,
        "high": shares,
    }
    moved = next_request(parse_request(document), result, {"products": {"A": EMPTY}})
    [listed] = moved.scenarios.explicit
    assert moved.products[0].good_share == moved.machines[0].downtime_share.high == moved_on
    assert listed.good_share["A"] == listed.downtime_share["line"] == moved_on
    update = {"advance": 0, "machines": {"line": {"downtime_share": 0}}}
    [listed] = next_request(parse_request(document), result, update).scenarios.explicit
    assert (listed.good_share, listed.downtime_share) == ({"A": shares}, {})


def test_a_line_that_keeps_no_setup_is_frozen_as_it_was_planned():
    line = {"keeps_setup": False}
    request, result = solved(dated(["T1", "T2", "T3", "T4"], line=line))
    result.schedule["line"] = [[], ["B", "A"], [], ["B"]]
    update = STOCK | {"freeze_periods": 3}
    [moved] = next_request(request, result, update).machines
    assert moved.initial_setup is None
    assert moved.pinned_sequences == {"T2": ["B", "A"], "T3": [], "T4": ["B"]}
    update["machines"] = {"line": {"keeps_setup": True}}
    [moved] = next_request(request, result, update).machines
    assert moved.pinned_sequences == {"T2": ["B", "A"], "T3": ["A"], "T4": ["A", "B"]}
