"""The minutes that each machine has in each period, before downtime."""

import numpy as np

from models.arrays import Floats
from models.plant.series import series
from models.schema import Request


def regular_minutes(request: Request) -> Floats:
    """[M, T]"""
    count = len(request.periods)
    return np.array([series(m.capacity_minutes or 0, count) for m in request.machines])


def overtime_minutes(request: Request) -> Floats:
    """[M, T] the most; infinite where only the ratio limits it."""
    limits = []
    for machine in request.machines:
        otherwise = np.inf if machine.max_overtime_ratio > 0 else 0
        limit = otherwise if machine.overtime_minutes is None else machine.overtime_minutes
        limits.append(series(limit, len(request.periods)))
    return np.array(limits)
