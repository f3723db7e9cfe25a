"""Calendars for tests, and their working time found minute by minute with no code of Lotwise's."""

import random
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from tests.models.plants import machine, plant, product

WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAY, MINUTE = timedelta(days=1), timedelta(minutes=1)
# Each is a Monday, shortly before a change of clocks, week 53, a year's end or a leap day.
PLACES = [
    ("Europe/Berlin", date(2027, 3, 22)),
    ("Europe/Berlin", date(2027, 10, 25)),
    ("America/Santiago", date(2027, 8, 30)),
    ("America/Havana", date(2027, 11, 1)),
    ("Australia/Lord_Howe", date(2027, 3, 29)),
    ("America/New_York", date(2026, 12, 28)),
    ("Asia/Kathmandu", date(2027, 12, 27)),
    ("UTC", date(2028, 2, 28)),
]


def shift(start, end, days=WEEK[:5]):
    return {"days": list(days), "start": start, "end": end}


def stretch(start, end):
    return {"start": start, "end": end}


def dated(periods, calendar=None, demand=0, line=None, **fields):
    """A plant that makes A and B on one line, by the calendar if there is one."""
    own = {"calendar": calendar, "capacity_minutes": None} if calendar is not None else {}
    products = [product(name, demand, overtime_cost=1) for name in "AB"]
    request = plant(len(periods), products, machine("AB") | own | (line or {}))
    return request | {"periods": list(periods)} | fields


def random_request(seed):
    """A request, and the days of each of its periods."""
    draw = random.Random(seed)
    zone, monday = PLACES[seed % len(PLACES)]
    days = [monday + k * DAY for k in range(14)]
    by_week = {"{}-W{:02}".format(*days[k].isocalendar()): days[k : k + 7] for k in (0, 7)}
    periods = by_week if draw.random() < 0.5 else {str(day): [day] for day in days[4:9]}
    first = next(iter(periods.values()))

    def clock(half_hours):
        return f"{half_hours // 2 % 24:02}:{half_hours % 2 * 30:02}"

    def stretches():
        starts = [
            datetime(*draw.choice(days[3:9]).timetuple()[:3]) for _ in range(draw.randrange(4))
        ]
        starts = [start + 30 * draw.randrange(48) * MINUTE for start in starts]
        ends = [start + 30 * draw.choice([1, 7, 20, 48, 110]) * MINUTE for start in starts]
        return [stretch(a.isoformat(), b.isoformat()) for a, b in zip(starts, ends, strict=True)]

    # The last shift crosses midnight, and edges often lie in the hours that clocks change.
    edges = sorted({draw.randrange(7), *draw.sample(range(48), draw.randint(1, 3)), 44})
    pairs = zip(edges, [*edges[1:], edges[0]], strict=True)
    shifts = [shift(clock(a), clock(b), draw.sample(WEEK, draw.randint(4, 7))) for a, b in pairs]
    calendar = {
        "shifts": draw.sample(shifts, draw.randint(1, len(shifts))),
        "closed": [str(day) for day in draw.sample(days, draw.randrange(3))],
        "extra_shifts": stretches(),
        "maintenance": stretches(),
    }
    line = {"downtime_share": draw.choice([0, 0.2]), "overtime_minutes": draw.choice([300, 9000])}
    request = dated(periods, calendar, line=line, time_zone=zone)
    if draw.random() < 0.5:
        request["starts_at"] = f"{draw.choice(first)}T{clock(draw.randrange(48))}"
    return request, list(periods.values())


def minute_by_minute(request, days):
    """By the start of each minute: the day that works it, or None if it is free. Minutes in which
    no work may be done are left out."""
    calendar, zone = request["machines"][0]["calendar"], ZoneInfo(request["time_zone"])
    extra, maintenance = (
        [tuple(map(datetime.fromisoformat, (s["start"], s["end"]))) for s in calendar[name]]
        for name in ("extra_shifts", "maintenance")
    )
    start = datetime.fromisoformat(request.get("starts_at", "2000-01-01"))
    now = datetime(*(days[0] - 2 * DAY).timetuple()[:3], tzinfo=UTC)
    found, clock, owner = {}, datetime.min, date.min
    while clock.date() <= days[-1] + 2 * DAY:
        # A time is reached once, though the clock may go back.
        clock = max(clock, now.astimezone(zone).replace(tzinfo=None))
        weekly = _days_of_shifts(calendar, clock)
        once = [(a + (clock - a).days * DAY).date() for a, b in extra if a <= clock < b]
        if weekly or once:
            owner = max(owner, min(weekly or once))
        if clock >= start and not any(a <= clock < b for a, b in maintenance):
            if weekly or once:
                found[now] = owner
            elif str(clock.date()) not in calendar["closed"]:
                found[now] = None
        now += MINUTE
    return found


def _days_of_shifts(calendar, clock):
    time, found = clock.isoformat()[11:16], []
    for own in calendar["shifts"]:
        crosses = own["end"] <= own["start"]
        if own["start"] <= time and (crosses or time < own["end"]):
            found.append((clock.date(), own))
        elif crosses and time < own["end"]:
            found.append((clock.date() - DAY, own))
    return [
        day
        for day, own in found
        if WEEK[day.weekday()] in own["days"] and str(day) not in calendar["closed"]
    ]
