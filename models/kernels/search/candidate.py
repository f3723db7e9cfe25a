"""A schedule that can be edited and rolled back. A cell is one machine in one period."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Flags, Floats, Ints
from models.kernels.jit import expanded, inlined, kernel

NOWHERE = -1
FORBIDDEN = 1e30  # stands for an infinite cost where sums and differences must stay numbers
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Candidate(NamedTuple):
    order: Ints  # [cells, longest + 2] routes
    length: Ints  # [cells]
    old_order: Ints
    old_length: Ints  # NOWHERE for a cell that this move has not touched
    touched: Ints  # [cells + 1] their count, then the cells
    cost: Floats  # [R, R] of a changeover
    minutes: Floats  # [R, R]
    minute_price: Floats  # [cells] what a minute of capacity is worth now
    free_first: Flags  # [cells] whether the first product may be chosen
    clean: Flags  # [cells] whether it takes over no setup, and so may be empty
    random: NDArray[np.uint64]  # [1]
    periods: int


@expanded
def listed(counted: Ints) -> Ints:
    """The entries of a list that starts with their count."""
    return counted[1 : counted[0] + 1]


@inlined
def add_to(counted: Ints, entry: int) -> None:
    counted[0] += 1
    counted[counted[0]] = entry


@inlined
def chance(candidate: Candidate) -> float:
    """Uniform in [0, 1), from Knuth's 64-bit linear congruential generator."""
    candidate.random[0] = candidate.random[0] * _MULTIPLIER + _INCREMENT
    return float(candidate.random[0] >> np.uint64(11)) / 2.0**53


@inlined
def below(candidate: Candidate, limit: int) -> int:
    return int(chance(candidate) * limit)


@inlined
def place_of(candidate: Candidate, cell: int, route: int) -> int:
    for place in range(candidate.length[cell]):
        if candidate.order[cell, place] == route:
            return place
    return NOWHERE


@inlined
def last_of(candidate: Candidate, cell: int) -> int:
    return int(candidate.order[cell, candidate.length[cell] - 1])


@inlined
def touch(candidate: Candidate, cell: int) -> None:
    if candidate.old_length[cell] == NOWHERE:
        candidate.old_length[cell] = candidate.length[cell]
        for place in range(candidate.length[cell]):
            candidate.old_order[cell, place] = candidate.order[cell, place]
        add_to(candidate.touched, cell)


@inlined
def insert(candidate: Candidate, cell: int, place: int, route: int) -> None:
    touch(candidate, cell)
    for k in range(candidate.length[cell], place, -1):
        candidate.order[cell, k] = candidate.order[cell, k - 1]
    candidate.order[cell, place] = route
    candidate.length[cell] += 1


@inlined
def delete(candidate: Candidate, cell: int, place: int) -> None:
    touch(candidate, cell)
    candidate.length[cell] -= 1
    for k in range(place, candidate.length[cell]):
        candidate.order[cell, k] = candidate.order[cell, k + 1]


@kernel
def finish(candidate: Candidate, keep: bool) -> None:
    for cell in listed(candidate.touched):
        if not keep:
            candidate.length[cell] = candidate.old_length[cell]
            for place in range(candidate.length[cell]):
                candidate.order[cell, place] = candidate.old_order[cell, place]
        candidate.old_length[cell] = NOWHERE
    candidate.touched[0] = 0


@inlined
def step(candidate: Candidate, cell: int, source: int, target: int) -> float:
    """A changeover's cost, and the worth of its minutes."""
    minutes = candidate.minutes[source, target]
    return float(candidate.cost[source, target] + candidate.minute_price[cell] * minutes)


@kernel
def cheapest_place(candidate: Candidate, cell: int, route: int) -> int:
    """The ends belong to the neighbours, unless the cell is clean."""
    best, least = min(1, candidate.length[cell]), np.inf
    if candidate.clean[cell] and candidate.length[cell]:
        first = candidate.order[cell, 0]
        at_start = step(candidate, cell, route, route) + step(candidate, cell, route, first)
        at_start -= step(candidate, cell, first, first)
        at_end = step(candidate, cell, last_of(candidate, cell), route)
        best, least = 0 if at_start < at_end else candidate.length[cell], min(at_start, at_end)
    for place in range(1, candidate.length[cell]):
        before, after = candidate.order[cell, place - 1], candidate.order[cell, place]
        added = step(candidate, cell, before, route) + step(candidate, cell, route, after)
        added -= step(candidate, cell, before, after)
        if added < least:
            best, least = place, added
    return best


@kernel
def carry_forward(candidate: Candidate, cell: int, keep_old: bool) -> None:
    """Gives later periods the setup that this cell now ends on.

    The product that the next period used to start with is dropped there, or kept as a new lot.
    """
    if candidate.clean[cell]:
        return
    order = candidate.order
    while (cell + 1) % candidate.periods and order[cell + 1, 0] != last_of(candidate, cell):
        carried, cell = last_of(candidate, cell), cell + 1
        old, place = candidate.order[cell, 0], place_of(candidate, cell, carried)
        touch(candidate, cell)
        was_last = place == candidate.length[cell] - 1
        if place != NOWHERE:
            delete(candidate, cell, place)
        candidate.order[cell, 0] = carried
        if keep_old:
            at_end = was_last and chance(candidate) < 0.5
            place = candidate.length[cell] if at_end else cheapest_place(candidate, cell, old)
            insert(candidate, cell, place, old)
        keep_old = keep_old or chance(candidate) < 0.6


@kernel
def exchange_blocks(candidate: Candidate, cell: int, first: int, middle: int, end: int) -> None:
    """Swaps the places [first, middle) and [middle, end), keeping the order within each."""
    touch(candidate, cell)
    for _ in range(first, middle):
        route = candidate.order[cell, first]
        for place in range(first, end - 1):
            candidate.order[cell, place] = candidate.order[cell, place + 1]
        candidate.order[cell, end - 1] = route


@kernel
def polish(candidate: Candidate, cell: int) -> None:
    """Reorders the inner lots by the best block exchange, a few times over."""
    order, length = candidate.order[cell], candidate.length[cell]
    for _ in range(3):
        best, chosen = 1e-9, (0, 0, 0)
        for first in range(1, length - 2):
            cut = step(candidate, cell, order[first - 1], order[first])
            for middle in range(first + 1, length - 1):
                gain = cut - step(candidate, cell, order[first - 1], order[middle])
                if gain <= 0:
                    continue
                gain += step(candidate, cell, order[middle - 1], order[middle])
                for end in range(middle + 1, length):
                    total = gain + step(candidate, cell, order[end - 1], order[end])
                    total -= step(candidate, cell, order[end - 1], order[first])
                    total -= step(candidate, cell, order[middle - 1], order[end])
                    if total > best:
                        best, chosen = total, (first, middle, end)
        if chosen[0] == 0:
            return
        exchange_blocks(candidate, cell, chosen[0], chosen[1], chosen[2])
