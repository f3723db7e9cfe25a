"""A schedule that can be edited and rolled back. A cell is one machine in one period."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Flags, Floats, Ints
from models.kernels.jit import inlined, kernel

NOWHERE = -1
FORBIDDEN = 1e30  # stands for an infinite cost where sums and differences must stay numbers


class Draft(NamedTuple):
    order: Ints  # [cells, longest + 2] routes, starting with the one carried in
    length: Ints  # [cells]
    old_order: Ints
    old_length: Ints  # 0 for a cell that this move has not touched
    touched: Ints  # [cells + 1] their count, then the cells
    cost: Floats  # [R, R] of a changeover
    minutes: Floats  # [R, R]
    minute_price: Floats  # [cells] what a minute of capacity is worth now
    free_first: Flags  # [cells] whether the first product may be chosen
    random: NDArray[np.uint64]  # [1]
    periods: int


@inlined
def chance(draft: Draft) -> float:
    """Uniform in [0, 1), from Knuth's 64-bit linear congruential generator."""
    draft.random[0] = draft.random[0] * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return float(draft.random[0] >> np.uint64(11)) / 2.0**53


@inlined
def below(draft: Draft, limit: int) -> int:
    return int(chance(draft) * limit)


@inlined
def place_of(draft: Draft, cell: int, route: int) -> int:
    for place in range(draft.length[cell]):
        if draft.order[cell, place] == route:
            return place
    return NOWHERE


@inlined
def last_of(draft: Draft, cell: int) -> int:
    return int(draft.order[cell, draft.length[cell] - 1])


@inlined
def touch(draft: Draft, cell: int) -> None:
    if draft.old_length[cell] == 0:
        draft.old_length[cell] = draft.length[cell]
        for place in range(draft.length[cell]):
            draft.old_order[cell, place] = draft.order[cell, place]
        draft.touched[0] += 1
        draft.touched[draft.touched[0]] = cell


@inlined
def insert(draft: Draft, cell: int, place: int, route: int) -> None:
    touch(draft, cell)
    for k in range(draft.length[cell], place, -1):
        draft.order[cell, k] = draft.order[cell, k - 1]
    draft.order[cell, place] = route
    draft.length[cell] += 1


@inlined
def delete(draft: Draft, cell: int, place: int) -> None:
    touch(draft, cell)
    draft.length[cell] -= 1
    for k in range(place, draft.length[cell]):
        draft.order[cell, k] = draft.order[cell, k + 1]


@kernel
def finish(draft: Draft, keep: bool) -> None:
    for number in range(1, draft.touched[0] + 1):
        cell = draft.touched[number]
        if not keep:
            draft.length[cell] = draft.old_length[cell]
            for place in range(draft.length[cell]):
                draft.order[cell, place] = draft.old_order[cell, place]
        draft.old_length[cell] = 0
    draft.touched[0] = 0


@inlined
def step(draft: Draft, cell: int, source: int, target: int) -> float:
    """A changeover's cost, and the worth of its minutes."""
    return float(
        draft.cost[source, target] + draft.minute_price[cell] * draft.minutes[source, target]
    )


@kernel
def cheapest_place(draft: Draft, cell: int, route: int) -> int:
    """Between the first and the last, where there is room; the ends belong to the neighbours."""
    best, least = 1, np.inf
    for place in range(1, draft.length[cell]):
        before, after = draft.order[cell, place - 1], draft.order[cell, place]
        added = step(draft, cell, before, route) + step(draft, cell, route, after)
        added -= step(draft, cell, before, after)
        if added < least:
            best, least = place, added
    return best


@kernel
def carry_forward(draft: Draft, cell: int, keep_old: bool) -> None:
    """Gives later periods the setup that this cell now ends on.

    The product that the next period used to start with is dropped there, or kept as a new lot.
    """
    while (cell + 1) % draft.periods and draft.order[cell + 1, 0] != last_of(draft, cell):
        carried, cell = last_of(draft, cell), cell + 1
        old, place = draft.order[cell, 0], place_of(draft, cell, carried)
        touch(draft, cell)
        was_last = place == draft.length[cell] - 1
        if place != NOWHERE:
            delete(draft, cell, place)
        draft.order[cell, 0] = carried
        if keep_old:
            at_end = was_last and chance(draft) < 0.5
            insert(
                draft, cell, draft.length[cell] if at_end else cheapest_place(draft, cell, old), old
            )
        keep_old = keep_old or chance(draft) < 0.6


@kernel
def exchange_blocks(draft: Draft, cell: int, first: int, middle: int, end: int) -> None:
    """Swaps the places [first, middle) and [middle, end), keeping the order within each."""
    touch(draft, cell)
    for _ in range(first, middle):
        route = draft.order[cell, first]
        for place in range(first, end - 1):
            draft.order[cell, place] = draft.order[cell, place + 1]
        draft.order[cell, end - 1] = route


@kernel
def polish(draft: Draft, cell: int) -> None:
    """Reorders the inner lots by the best block exchange, a few times over."""
    order, length = draft.order[cell], draft.length[cell]
    for _ in range(3):
        best, chosen = 1e-9, (0, 0, 0)
        for first in range(1, length - 2):
            cut = step(draft, cell, order[first - 1], order[first])
            for middle in range(first + 1, length - 1):
                gain = cut - step(draft, cell, order[first - 1], order[middle])
                if gain <= 0:
                    continue
                gain += step(draft, cell, order[middle - 1], order[middle])
                for end in range(middle + 1, length):
                    total = gain + step(draft, cell, order[end - 1], order[end])
                    total -= step(draft, cell, order[end - 1], order[first])
                    total -= step(draft, cell, order[middle - 1], order[end])
                    if total > best:
                        best, chosen = total, (first, middle, end)
        if chosen[0] == 0:
            return
        exchange_blocks(draft, cell, chosen[0], chosen[1], chosen[2])
