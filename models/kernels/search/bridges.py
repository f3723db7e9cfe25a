"""Leads a changeover that is forbidden or dear through other products, such as a flush."""

from models.arrays import Floats, Ints
from models.kernels.jit import kernel
from models.kernels.search.candidate import (
    FORBIDDEN,
    NOWHERE,
    Candidate,
    carry_forward,
    chance,
    delete,
    insert,
    place_of,
    step,
)

_MOST_BRIDGES = 8  # in one move
_DEAR_ODDS = 0.05


@kernel
def _bridge(candidate: Candidate, cell: int, place: int, routes: Ints) -> bool:
    """Puts a product before this place: a cheap one, or any that can follow if none leads on."""
    before, after = candidate.order[cell, place - 1], candidate.order[cell, place]
    best, least = NOWHERE, 2 * step(candidate, cell, before, after)
    for route in range(routes[0], routes[1] + 1):
        if candidate.cost[before, route] < FORBIDDEN:
            added = step(candidate, cell, before, route) + step(candidate, cell, route, after)
            # The cheapest may be blocked, or owe a large minimum lot.
            added = (added + 1e-9) * (1 + chance(candidate) ** 4 * 8) * (1 + chance(candidate))
            if added < least and place_of(candidate, cell, route) == NOWHERE:
                best, least = route, added
    if best != NOWHERE:
        insert(candidate, cell, place, best)
    return best != NOWHERE


@kernel
def _minutes(candidate: Candidate, cell: int) -> float:
    order, minutes = candidate.order[cell], 0.0
    for place in range(candidate.length[cell]):
        minutes += candidate.minutes[order[max(place - 1, 0)], order[place]]
    return minutes


@kernel
def add_bridges(
    candidate: Candidate, route_range: Ints, longest_sequence: Ints, capacity: Floats
) -> None:
    """In every touched cell. Lots that then no longer fit are handed to the next period."""
    tries_dear, added, seen = chance(candidate) < _DEAR_ODDS, 0, 0
    while seen < candidate.touched[0]:
        seen += 1
        cell, place = candidate.touched[seen], 1
        machine, order = cell // candidate.periods, candidate.order[cell]
        while place < candidate.length[cell] and added < _MOST_BRIDGES:
            if candidate.cost[order[place - 1], order[place]] >= FORBIDDEN or (
                tries_dear and chance(candidate) * candidate.length[cell] < 2
            ):
                added += _bridge(candidate, cell, place, route_range[machine])
            place += 1
        if added and (cell + 1) % candidate.periods:
            most = longest_sequence[machine]
            if chance(candidate) < 0.2:
                most = min(most, candidate.length[cell] - 1)
            while candidate.length[cell] > 1 and (
                candidate.length[cell] > most or _minutes(candidate, cell) > capacity[cell]
            ):
                delete(candidate, cell, candidate.length[cell] - 1)
                carry_forward(candidate, cell, True)
