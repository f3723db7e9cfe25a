"""Moves a whole family's lots at once. One by one, each would pay a dear changeover of its own."""

from models.arrays import Ints
from models.kernels.jit import kernel
from models.kernels.search.candidate import (
    NOWHERE,
    Candidate,
    add_to,
    below,
    carry_forward,
    chance,
    delete,
    insert,
    last_of,
    listed,
    place_of,
    step,
)
from models.kernels.search.choices import Choices, nearby, sibling

_COPY, _DROP, _MOVE = 0.15, 0.3, 0.6  # cumulative odds; the rest are exchanges


@kernel
def _list(candidate: Candidate, family: Ints, cell: int, route: int, visit: Ints) -> None:
    """Lists the cell's lots of this route's family, after their count."""
    visit[0] = 0
    for other in candidate.order[cell, : candidate.length[cell]]:
        if family[other] == family[route]:
            add_to(visit, other)


@kernel
def _remove(candidate: Candidate, cell: int, visit: Ints) -> None:
    """A product that is carried in stays."""
    for route in listed(visit):
        place = place_of(candidate, cell, route)
        if place > 0 or (place == 0 and candidate.clean[cell]):
            delete(candidate, cell, place)
    carry_forward(candidate, cell, True)


@kernel
def _add(candidate: Candidate, family: Ints, cell: int, visit: Ints) -> None:
    """Beside any lots of its family, or else as one block where that is cheapest."""
    first, last, length = visit[1], visit[visit[0]], candidate.length[cell]
    best, least = length, step(candidate, cell, last_of(candidate, cell), first) if length else 0.0
    if (cell + 1) % candidate.periods and not candidate.clean[cell]:
        onward = candidate.order[cell + 1, min(1, candidate.length[cell + 1] - 1)]
        least += step(candidate, cell, last, onward)
        least -= step(candidate, cell, last_of(candidate, cell), onward)
    for place in range(1, length):
        before, after = candidate.order[cell, place - 1], candidate.order[cell, place]
        added = step(candidate, cell, before, first) + step(candidate, cell, last, after)
        added -= step(candidate, cell, before, after)
        if added * (0.8 + 0.4 * chance(candidate)) < least:
            best, least = place, added
    for place in range(length):
        if family[candidate.order[cell, place]] == family[first]:
            best = place + 1
    for route in listed(visit):
        if place_of(candidate, cell, route) == NOWHERE:
            insert(candidate, cell, best, route)
            best += 1
    carry_forward(candidate, cell, True)


@kernel
def _onto(choices: Choices, visit: Ints, machine: int) -> bool:
    """Turns a visit's routes into those of another machine, if it has them all."""
    for k in range(1, visit[0] + 1):
        visit[k] = choices.route_on[machine, choices.product[visit[k]]]
        if visit[k] == NOWHERE:
            return False
    return True


@kernel
def move_visit(choices: Choices, candidate: Candidate, cell: int, route: int) -> bool:
    """Copies, drops or moves a family's lots, or lets two families change places."""
    periods, roll = candidate.periods, chance(candidate)
    visit, other = choices.visits[0], choices.visits[1]
    _list(candidate, choices.family, cell, route, visit)
    there, t = (
        sibling(choices, candidate, route) if chance(candidate) < 0.5 else route,
        cell % periods,
    )
    then = t if there != route and chance(candidate) < 0.5 else nearby(candidate, t)
    if visit[0] < 2 or not 0 <= then < periods:
        return False
    target, other[0] = choices.machine[there] * periods + then, 0
    if roll > _MOVE:
        displaced = candidate.order[target, below(candidate, candidate.length[target])]
        _list(candidate, choices.family, target, displaced, other)
        _remove(candidate, target, other)
    if roll > _COPY:
        _remove(candidate, cell, visit)
    if _COPY < roll < _DROP:
        return True
    if not (
        _onto(choices, visit, choices.machine[there]) and _onto(choices, other, cell // periods)
    ):
        return False
    _add(candidate, choices.family, target, visit)
    if other[0]:
        _add(candidate, choices.family, cell, other)
    return True
