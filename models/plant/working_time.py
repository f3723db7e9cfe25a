"""The minutes that each machine has in each period, before downtime."""

from functools import cache

import numpy as np

from models.arrays import Floats
from models.plant.intervals import seconds
from models.plant.series import series
from models.plant.shifts import Roster, rosters
from models.schema import Machine, Request
from models.schema.local_time import Zone, midnight, read_time
from models.schema.periods import DAY, Span, own_days


def regular_minutes(request: Request) -> Floats:
    """[M, T]"""
    count = len(request.periods)
    minutes = np.array([series(m.capacity_minutes or 0, count) for m in request.machines])
    minutes[:, 0] *= _share_left(request)
    spans, by_machine = rosters(request)
    for m, roster in by_machine.items():
        minutes[m] = _regular(roster, spans)
    return minutes


def overtime_minutes(request: Request) -> Floats:
    """[M, T] the most; infinite where only the ratio limits it."""
    limits = np.array([_stated_overtime(m, len(request.periods)) for m in request.machines])
    if not limits.any():
        return limits
    spans, by_machine = rosters(request)
    share_left = _share_left(request)
    free = cache(lambda roster: np.array([roster.free(span).seconds / 60 for span in spans]))
    for m, machine in enumerate(request.machines):
        roster = by_machine.get(m)
        if machine.overtime_minutes is not None:
            limits[m, 0] *= roster.share_left(spans[0]) if roster else share_left
        if roster and limits[m].any():
            by_ratio = machine.max_overtime_ratio * _regular(roster, spans)
            # A machine's limits are finite in every period, or in none.
            if machine.overtime_minutes is not None or (free(roster) < by_ratio).any():
                limits[m] = np.minimum(limits[m], free(roster))
    return limits


def _regular(roster: Roster, spans: list[Span]) -> Floats:
    return np.array([seconds(roster.regular(span)) / 60 for span in spans])


def _stated_overtime(machine: Machine, period_count: int) -> Floats:
    if machine.overtime_minutes is not None:
        return series(machine.overtime_minutes, period_count)
    return series(np.inf if machine.max_overtime_ratio > 0 else 0, period_count)


def _share_left(request: Request) -> float:
    """Of the first period's days, at `starts_at`."""
    if not request.starts_at or not (spans := own_days(request.periods)):
        return 1.0
    zone, (first, last) = Zone(request.time_zone), spans[0]
    begins, over = zone.moment(midnight(first)), zone.moment(midnight(last + DAY))
    return max(over - zone.moment(read_time(request.starts_at)), 0) / (over - begins)
