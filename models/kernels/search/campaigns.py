"""Moves whole periods along a machine, or between two.

Where a lot lasts a period or more, it can only go elsewhere if all the lots in between slide too.
"""

from models.kernels.jit import kernel
from models.kernels.search.candidate import (
    NOWHERE,
    Candidate,
    below,
    carry_forward,
    chance,
    insert,
    last_of,
    place_of,
    touch,
)
from models.kernels.search.choices import Choices, sibling
from models.kernels.state import copy

_LONGEST_SEQUENCE = 3  # in a period that may be moved
_SHORT, _LONG = 3, 14  # most periods in a block


@kernel
def _boundary(candidate: Candidate, cell: int, end: int) -> int:
    """This cell, or as often the next one with a changeover."""
    if chance(candidate) < 0.5:
        while cell < end and candidate.length[cell] == 1:
            cell += 1
    return min(cell, end)


@kernel
def _block_length(candidate: Candidate, most: int) -> int:
    return 1 + int(chance(candidate) ** 2 * most)


@kernel
def _refill(candidate: Candidate, cell: int, source: int, may_idle: bool) -> None:
    """Gives a cell the lots that another had before the move, after the setup that it inherits."""
    old, length = candidate.old_order[source], candidate.old_length[source]
    if candidate.clean[cell]:
        candidate.length[cell] = length
        copy(old[:length], candidate.order[cell])
        return
    first = int((length > 1 or may_idle) and not candidate.free_first[source])
    if candidate.free_first[cell]:
        candidate.order[cell, 0] = old[min(first, length - 1)]
    elif cell % candidate.periods:
        candidate.order[cell, 0] = last_of(candidate, cell - 1)
    candidate.length[cell] = 1
    for route in old[first:length]:
        if route != candidate.order[cell, 0]:
            insert(candidate, cell, candidate.length[cell], route)


@kernel
def exchange_periods(candidate: Candidate, cell: int) -> bool:
    """Two blocks of periods change places. Must be a move's first edit."""
    end = cell - cell % candidate.periods + candidate.periods
    start, kind = _boundary(candidate, cell, end), below(candidate, 3)
    middle = start + _block_length(candidate, _LONG if kind == 0 else _SHORT)
    second = middle = _boundary(candidate, middle, end)
    if kind == 2:
        second = _boundary(candidate, middle + _block_length(candidate, _LONG), end)
    stop = second + _block_length(candidate, _LONG if kind == 1 else _SHORT)
    stop = _boundary(candidate, stop, end)
    if second == stop:
        return False
    for other in range(start, stop):
        if candidate.length[other] > _LONGEST_SEQUENCE:
            return False
        touch(candidate, other)
    cell, idle = start, below(candidate, 8)
    for block, (first, last) in enumerate(((second, stop), (middle, second), (start, middle))):
        for source in range(first, last):
            _refill(candidate, cell, source, block == idle and source == first)
            cell += 1
    if candidate.clean[start]:
        return True
    while cell < end and candidate.order[cell, 0] != last_of(candidate, cell - 1):
        touch(candidate, cell)
        _refill(candidate, cell, cell, idle == 3)
        cell += 1
    return True


@kernel
def _take_over(choices: Choices, candidate: Candidate, cell: int, source: int) -> bool:
    """Gives a cell the products that another had before the move, after the setup carried in."""
    is_carried = not candidate.free_first[cell]
    if is_carried and cell % candidate.periods:
        candidate.order[cell, 0] = last_of(candidate, cell - 1)
    candidate.length[cell] = is_carried
    for old in candidate.old_order[source, : candidate.old_length[source]]:
        route = choices.route_on[cell // candidate.periods, choices.product[old]]
        if route == NOWHERE:
            return False
        if place_of(candidate, cell, route) == NOWHERE:
            insert(candidate, cell, candidate.length[cell], route)
    return bool(candidate.length[cell] > 0 or candidate.clean[cell])


@kernel
def exchange_machines(choices: Choices, candidate: Candidate, cell: int, route: int) -> bool:
    """Two machines exchange their work for some periods. Must be a move's first edit."""
    periods = candidate.periods
    apart = (choices.machine[sibling(choices, candidate, route)] - cell // periods) * periods
    end = cell - cell % periods + periods
    if chance(candidate) < 0.5:
        end = cell + 1 + below(candidate, end - cell)
    if apart == 0:
        return False
    for own in range(cell, end):
        touch(candidate, own)
        touch(candidate, own + apart)
        for taker, giver in ((own, own + apart), (own + apart, own)):
            if not _take_over(choices, candidate, taker, giver):
                return False
    carry_forward(candidate, end - 1, True)
    carry_forward(candidate, end - 1 + apart, True)
    return True
