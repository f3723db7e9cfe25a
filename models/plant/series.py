"""A request gives a series as one number, or as one a period."""

import numpy as np

from models.arrays import Floats


def series(value: float | list[float], period_count: int) -> Floats:
    return np.full(period_count, value, dtype=np.float64)
