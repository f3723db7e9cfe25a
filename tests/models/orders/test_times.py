from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest

import lotwise
from models.orders.times import Timetable
from models.plant.build import build_plant
from models.plant.working_time import regular_minutes
from models.schema import parse_request
from tests.models.calendars import (
    MINUTE,
    dated,
    minute_by_minute,
    random_request,
    shift,
    stretch,
)

DAYS = {"shifts": [shift("06:00", "14:00")]}
read = datetime.fromisoformat


def orders_at(request, clock, period=0):
    parsed = parse_request(request)
    plant, clock = build_plant(parsed), np.array(clock, float)
    times, changeovers = Timetable(parsed, plant), clock[:, 0] - np.append(0, clock[:-1, 1])
    pace = times.pace(0, period, max(plant.arrays.capacity[0, period], clock[-1, 1]))
    columns = times.columns(pace, period, clock, changeovers)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def short(*times):
    return " ".join(time[8:16] if time else "-" for time in times)


@pytest.mark.parametrize("seed", range(40))
def test_minutes_and_times_agree_with_a_count_minute_by_minute(seed):
    request, periods = random_request(seed)
    minutes = minute_by_minute(request, [day for days in periods for day in days])
    parsed, draw = parse_request(request), np.random.default_rng(seed)
    arrays, pace = build_plant(parsed).arrays, 1 - request["machines"][0]["downtime_share"]
    edges = []
    for t, days in enumerate(periods):
        regular = [minute for minute, day in minutes.items() if day in days]
        assert regular_minutes(parsed)[0, t] == len(regular)
        if not regular:
            assert "starts_at" not in orders_at(request, [[0, 0]], t)[0]
            continue
        extra = arrays.overtime_limit[0, t] * draw.choice([0, draw.random(), 1])
        busy = arrays.capacity[0, t] + extra
        clock = np.append(np.sort(draw.random(5)), 1).reshape(3, 2) * busy
        in_overtime = 0
        for order, (first, last) in zip(orders_at(request, clock, t), clock, strict=True):
            start, end = read(order["starts_at"]), read(order["ends_at"])
            edges += [read(order["changeover_starts_at"] or order["starts_at"]), start, end]
            assert (order["start_date"], order["end_date"]) == (start.date(), end.date())
            overtime = [
                (read(part["starts_at"]), read(part["ends_at"])) for part in order["overtime"]
            ]
            for a, b in overtime:
                assert edges[-3] <= a < b <= end
                touched = range(-int(-(b - a.replace(second=0)) / MINUTE // 1))
                assert all(minutes[a.replace(second=0) + k * MINUTE] is None for k in touched)
            spans = [*overtime, *((minute, minute + MINUTE) for minute in regular)]
            assert any(a <= start < b for a, b in spans)
            assert any(a < end <= b for a, b in spans)
            worked = sum(max((min(m + MINUTE, end) - max(m, start)) / MINUTE, 0) for m in regular)
            over = sum(max((b - max(a, start)) / MINUTE, 0) for a, b in overtime)
            assert worked * pace + over == pytest.approx(last - first, abs=0.04)
            in_overtime += sum((b - a) / MINUTE for a, b in overtime)
        assert in_overtime == pytest.approx(extra, abs=0.04)
    assert all(earlier <= later for earlier, later in pairwise(edges))


def test_an_order_ends_with_its_shift_and_the_next_starts_with_the_next():
    clock = [[30, 480], [480, 480], [480, 900], [960, 2400], [2400, 2400]]
    orders = orders_at(dated(["2027-W01"], DAYS), clock)
    assert [short(o["changeover_starts_at"], o["starts_at"], o["ends_at"]) for o in orders] == [
        "04T06:00 04T06:30 04T14:00",
        "- 05T06:00 05T06:00",
        "- 05T06:00 05T13:00",
        "05T13:00 06T06:00 08T14:00",
        "- 08T14:00 08T14:00",
    ]
    assert orders[0]["starts_at"] == "2027-01-04T06:30:00+00:00"


@pytest.mark.parametrize(
    ("calendar", "busy", "overtime"),
    [
        (
            DAYS | {"closed": ["2027-01-05", "2027-01-06", "2027-01-07"]},
            960 + 120,
            ["04T14:00 04T15:00", "08T14:00 08T15:00"],
        ),
        (
            {
                "shifts": [shift("06:00", "10:00", ["mon"]), shift("11:00", "15:00", ["mon"])],
                "maintenance": [stretch("2027-01-04T15:00", "2027-01-04T16:00")],
            },
            480 + 120,
            ["04T16:00 04T18:00"],
        ),
        ({"shifts": [shift("06:00", "06:00")]}, 7200 + 480, ["09T06:00 09T14:00"]),
    ],
)
def test_overtime_follows_the_shifts_and_then_takes_days_off(calendar, busy, overtime):
    [order] = orders_at(dated(["2027-W01"], calendar), [[0, busy]])
    assert [short(*part.values()) for part in order["overtime"]] == overtime


def test_a_solve_gives_every_order_its_times():
    line = {"overtime_minutes": 60, "default_changeover_minutes": 30}
    request = dated(["2027-03-26", "2027-03-29"], DAYS, 240, line, time_zone="Europe/Berlin")
    orders = lotwise.solve(request).outlook.orders
    assert [(order.starts_at[8:], order.ends_at[11:16]) for order in orders] == [
        ("26T06:00:00+01:00", "10:00"),
        ("26T10:30:00+01:00", "14:30"),
        ("29T06:00:00+02:00", "10:00"),
        ("29T10:30:00+02:00", "14:30"),
    ]
    assert [len(order.overtime) for order in orders] == [0, 1, 0, 1]


def test_without_a_calendar_orders_share_the_days_that_are_left():
    request = dated(["2027-W01"], line={"capacity_minutes": 700}, starts_at="2027-01-08T00:00")
    orders = orders_at(request, [[0, 100], [100, 300]])
    assert [(o["start_date"].day, o["end_date"].day) for o in orders] == [(8, 8), (9, 10)]
    assert "starts_at" not in orders[0]


def test_an_order_before_a_shutdown_stays_on_its_day():
    request = dated(["2026-12-22", "2026-12-23", "2027-01-04"])
    [order] = orders_at(request, [[50, 100]], period=1)
    assert {str(day) for day in order.values()} == {"2026-12-23"}
