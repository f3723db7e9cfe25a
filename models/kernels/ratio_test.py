"""Chooses the column that enters the basis, from the candidates in `LinearProgram.listed`."""

import numpy as np

from models.kernels.jit import inlined, kernel
from models.kernels.state import (
    CANDIDATES,
    DUAL_TOLERANCE,
    FLIPPED,
    PRIMAL_TOLERANCE,
    LinearProgram,
)

_FEW_FLIPS, _FEW_CANDIDATES, _MANY_CANDIDATES = 3, 48, 400
_MOST_SPLITS = 40


@inlined
def ratio_test(lp: LinearProgram, count: int, remaining: float) -> tuple[int, float, int, float]:
    """Harris's, listing as flips the columns that reach their other bound first. Returns the
    entering column or -1, its rate, the count of flips, and the rise of the objective."""
    candidates, alpha, reduced = lp.listed[CANDIDATES], lp.alpha, lp.reduced
    flips, gain = 0, 0.0
    while count:
        limit = np.inf
        for place in range(count):
            j = candidates[place]
            limit = min(limit, (max(reduced[j], 0.0) + DUAL_TOLERANCE) / alpha[j])
        best, rate = 0, 0.0
        for place in range(count):
            j = candidates[place]
            if reduced[j] <= limit * alpha[j] * (1 + 1e-14) and alpha[j] > rate:
                best, rate = place, alpha[j]
        j = candidates[best]
        rate, width = alpha[j], lp.upper[j] - lp.lower[j]
        if remaining - rate * width <= PRIMAL_TOLERANCE:
            for place in range(count):
                alpha[candidates[place]] = 0
            return j + 0, rate, flips, gain + reduced[j] / rate * remaining
        remaining -= rate * width
        gain += reduced[j] * width
        lp.listed[FLIPPED, flips], alpha[j] = j, 0
        flips, count = flips + 1, count - 1
        candidates[best] = candidates[count]
        if flips == _FEW_FLIPS and count > _MANY_CANDIDATES:
            count, remaining, flips, gain = _narrow(lp, count, remaining, flips, gain)
    return -1, 1.0, flips, gain


@kernel
def _narrow(
    lp: LinearProgram, count: int, remaining: float, flips: int, gain: float
) -> tuple[int, float, int, float]:
    """A pass over all candidates for each flip would be quadratic. This splits them at one's
    ratio, and either flips all that come before it or drops all the others."""
    candidates, alpha, reduced = lp.listed[CANDIDATES], lp.alpha, lp.reduced
    for split in range(_MOST_SPLITS):
        if count <= _FEW_CANDIDATES:
            break
        j = candidates[(count // 2 + 7919 * split) % count]
        ratio, moved = reduced[j] / alpha[j] - DUAL_TOLERANCE, 0.0
        for place in range(count):
            j = candidates[place]
            if reduced[j] < ratio * alpha[j]:
                moved += alpha[j] * (lp.upper[j] - lp.lower[j])
        is_enough, kept = remaining - moved <= PRIMAL_TOLERANCE / 2, 0
        for place in range(count):
            j = candidates[place]
            if (reduced[j] < ratio * alpha[j]) == is_enough:
                candidates[kept] = j
                kept += 1
                continue
            if not is_enough:
                gain += reduced[j] * (lp.upper[j] - lp.lower[j])
                lp.listed[FLIPPED, flips] = j
                flips += 1
            alpha[j] = 0
        count, remaining = kept, remaining if is_enough else remaining - moved
    return count, remaining, flips, gain
