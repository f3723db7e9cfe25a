"""Random changes to a schedule. Each keeps the setups connected; the rules are checked later."""

from models.kernels.jit import kernel
from models.kernels.search.bridges import add_bridges
from models.kernels.search.campaigns import exchange_machines, exchange_periods
from models.kernels.search.candidate import (
    NOWHERE,
    Candidate,
    below,
    carry_forward,
    chance,
    cheapest_place,
    delete,
    exchange_blocks,
    insert,
    listed,
    place_of,
    polish,
    touch,
)
from models.kernels.search.choices import Choices, nearby, next_lot, sibling
from models.kernels.search.visits import move_visit

ADD, REMOVE, SHIFT, REPLACE, SWAP, CARRY, PULL, PUSH = range(8)
MERGE, SPLIT, REORDER, TRADE, SLIDE, VISIT, CROSS = range(8, 15)
_ECHO_CHANCE = 0.25


@kernel
def add_lot(candidate: Candidate, cell: int, route: int) -> bool:
    if place_of(candidate, cell, route) != NOWHERE:
        return False
    is_last_period = (cell + 1) % candidate.periods == 0
    place, roll = cheapest_place(candidate, cell, route), chance(candidate)
    leads_on = not is_last_period and place_of(candidate, cell + 1, route) != NOWHERE
    if roll < (0.1 if candidate.clean[cell] else 0.5 if leads_on or is_last_period else 0.2):
        place = candidate.length[cell]
    elif roll > (0.9 if candidate.clean[cell] else 0.7) and candidate.free_first[cell]:
        place = 0
    insert(candidate, cell, place, route)
    carry_forward(candidate, cell, chance(candidate) < 0.7)
    return True


@kernel
def remove_lot(candidate: Candidate, cell: int, route: int) -> bool:
    place = place_of(candidate, cell, route)
    if place == NOWHERE:
        return False
    may_go_first = candidate.free_first[cell] and candidate.length[cell] > 1
    if place > 0 or may_go_first or candidate.clean[cell]:
        delete(candidate, cell, place)
        carry_forward(candidate, cell, chance(candidate) < 0.5)
        return True
    if cell % candidate.periods == 0 or candidate.length[cell] == 1:
        return False
    # A product carried in goes only if the period before ends on another: the next one here.
    earlier, following = cell - 1, candidate.order[cell, 1]
    place = place_of(candidate, earlier, following)
    if place == 0:
        return False
    if place != NOWHERE:
        delete(candidate, earlier, place)
    insert(candidate, earlier, candidate.length[earlier], following)
    carry_forward(candidate, earlier, False)
    return True


@kernel
def _replace(candidate: Candidate, cell: int, old: int, new: int) -> bool:
    place = place_of(candidate, cell, old)
    if place == NOWHERE or new == NOWHERE or place_of(candidate, cell, new) != NOWHERE:
        return False
    if place == 0 and not candidate.free_first[cell]:
        return remove_lot(candidate, cell, old) and add_lot(candidate, cell, new)
    touch(candidate, cell)
    candidate.order[cell, place] = new
    carry_forward(candidate, cell, chance(candidate) < 0.3)
    return True


@kernel
def _add_at(choices: Choices, candidate: Candidate, route: int, t: int) -> bool:
    periods = candidate.periods
    return 0 <= t < periods and add_lot(candidate, choices.machine[route] * periods + t, route)


@kernel
def _respace(choices: Choices, candidate: Candidate, route: int, t: int, merge: bool) -> bool:
    """Turns two lots of a product into one between them, or one lot into two around it."""
    periods, direction = candidate.periods, 1 if chance(candidate) < 0.5 else -1
    cell = choices.machine[route] * periods + t
    if not merge:
        other = sibling(choices, candidate, route) if chance(candidate) < 0.3 else route
        return (
            remove_lot(candidate, cell, route)
            and _add_at(choices, candidate, route, t + direction)
            and _add_at(choices, candidate, other, t - direction * (1 + below(candidate, 3)))
        )
    other, then = next_lot(choices, candidate, route, t, direction)
    if other == NOWHERE or not remove_lot(
        candidate, choices.machine[other] * periods + then, other
    ):
        return False
    if chance(candidate) < 0.4 and not _add_at(choices, candidate, other, then + direction):
        return False
    return remove_lot(candidate, cell, route) and _add_at(choices, candidate, route, t + direction)


@kernel
def _swap(choices: Choices, candidate: Candidate, route: int, t: int) -> bool:
    """Two lots exchange their products."""
    machine, periods = choices.machine[route], candidate.periods
    there = sibling(choices, candidate, route) if chance(candidate) < 0.4 else route
    then = t if there != route and chance(candidate) < 0.6 else nearby(candidate, t)
    if not 0 <= then < periods:
        return False
    cell = choices.machine[there] * periods + then
    other = candidate.order[cell, below(candidate, candidate.length[cell])]
    here = choices.route_on[machine, choices.product[other]]
    own = machine * periods + t
    if then < t:
        return _replace(candidate, cell, other, there) and _replace(candidate, own, route, here)
    return _replace(candidate, own, route, here) and _replace(candidate, cell, other, there)


@kernel
def _trade(choices: Choices, candidate: Candidate, route: int, t: int) -> bool:
    """Moves a lot, and makes room for it by moving a lot away from where it lands."""
    periods = candidate.periods
    for _ in range(2):
        there = sibling(choices, candidate, route) if chance(candidate) < 0.5 else route
        then = t if there != route and chance(candidate) < 0.6 else nearby(candidate, t)
        if not (
            remove_lot(candidate, choices.machine[route] * periods + t, route)
            and _add_at(choices, candidate, there, then)
        ):
            return False
        cell = choices.machine[there] * periods + then
        route, t = candidate.order[cell, below(candidate, candidate.length[cell])], then
    return True


@kernel
def _move_boundary(candidate: Candidate, cell: int, place: int, kind: int) -> bool:
    """Changes which product a period hands to the next."""
    length, is_last_period = candidate.length[cell], (cell + 1) % candidate.periods == 0
    route = candidate.order[cell, place]
    if candidate.clean[cell] and (kind != CARRY or length == 0):
        return False
    if kind == CARRY:
        if place == length - 1 or (place == 0 and not candidate.free_first[cell]):
            return False
        delete(candidate, cell, place)
        insert(candidate, cell, length - 1, route)
        carry_forward(candidate, cell, chance(candidate) < 0.8)
    elif kind == PULL:
        if is_last_period or candidate.length[cell + 1] == 1:
            return False
        chosen = 1 + below(candidate, candidate.length[cell + 1] - 1) * (chance(candidate) < 0.4)
        route = candidate.order[cell + 1, chosen]
        if place_of(candidate, cell, route) != NOWHERE:
            return False
        insert(candidate, cell, length, route)
        carry_forward(candidate, cell, chance(candidate) < 0.3)
    else:
        if is_last_period or length == 1:
            return False
        delete(candidate, cell, length - 1)
        carry_forward(candidate, cell, True)
    return True


@kernel
def _reorder(candidate: Candidate, cell: int) -> bool:
    lowest = 0 if candidate.free_first[cell] else 1
    span = candidate.length[cell] - lowest
    if span < 2:
        return False
    middle = lowest + 1 + below(candidate, span - 1)
    first = lowest + below(candidate, middle - lowest)
    end = middle + 1 + below(candidate, candidate.length[cell] - middle)
    exchange_blocks(candidate, cell, first, middle, end)
    carry_forward(candidate, cell, chance(candidate) < 0.7)
    return True


@kernel
def _echo(choices: Choices, candidate: Candidate, product: int) -> None:
    """Where the product has gained or lost a lot, so does one of its components or parents."""
    links, periods = choices.neighbours, candidate.periods
    link = links.first[product] + below(candidate, links.first[product + 1] - links.first[product])
    other = links.product[link]
    shift = -choices.lead_time[other] if links.units[link] < 0 else choices.lead_time[product]
    first, end = choices.first_of_product[other], choices.first_of_product[other + 1]
    for cell in listed(candidate.touched):
        route, t = choices.route_on[cell // periods, product], cell % periods + shift
        if route == NOWHERE or not 0 <= t < periods:
            continue
        had_lot = False
        for old in candidate.old_order[cell, : candidate.old_length[cell]]:
            had_lot |= old == route
        has_lot = place_of(candidate, cell, route) != NOWHERE
        if has_lot and not had_lot:
            _add_at(
                choices, candidate, sibling(choices, candidate, choices.routes_by_product[first]), t
            )
        elif had_lot and not has_lot:
            for own in choices.routes_by_product[first:end]:
                remove_lot(candidate, choices.machine[own] * periods + t, own)


@kernel
def propose(choices: Choices, candidate: Candidate) -> bool:
    """Edits the candidate. False if the move did not apply; it must then be rolled back."""
    roll, kind = chance(candidate), 0
    while roll >= choices.odds[kind]:
        kind += 1
    # Machines with more products get more attention.
    any_route, t = below(candidate, len(choices.machine)), below(candidate, candidate.periods)
    cell = choices.machine[any_route] * candidate.periods + t
    place = below(candidate, candidate.length[cell])
    route = candidate.order[cell, place]  # of an empty cell, some route that it does not have

    if kind == ADD:
        done = add_lot(candidate, cell, any_route)
    elif kind == REMOVE:
        done = remove_lot(candidate, cell, route)
    elif kind == SHIFT:
        there = sibling(choices, candidate, route) if chance(candidate) < 0.5 else route
        then = t if there != route and chance(candidate) < 0.5 else nearby(candidate, t)
        done = remove_lot(candidate, cell, route) and _add_at(choices, candidate, there, then)
    elif kind == REPLACE:
        done = _replace(candidate, cell, route, any_route)
    elif kind == SWAP:
        done = _swap(choices, candidate, route, t)
    elif kind in (MERGE, SPLIT):
        done = _respace(choices, candidate, route, t, kind == MERGE)
    elif kind == REORDER:
        done = _reorder(candidate, cell)
    elif kind == TRADE:
        done = _trade(choices, candidate, route, t)
    elif kind == VISIT:
        done = move_visit(choices, candidate, cell, route)
    elif kind == CROSS:
        done = exchange_machines(choices, candidate, cell, route)
    elif kind == SLIDE:
        done = exchange_periods(candidate, cell)
    else:
        done = _move_boundary(candidate, cell, place, kind)
    if not done:
        return False
    product = choices.product[any_route if kind == ADD else route]
    is_linked = choices.neighbours.first[product] < choices.neighbours.first[product + 1]
    if is_linked and chance(candidate) < _ECHO_CHANCE:
        _echo(choices, candidate, product)
    # The quickest order is not always the best: a slow one counts towards minimum utilisation.
    if chance(candidate) < 0.9:
        for cell in listed(candidate.touched):
            if candidate.length[cell] > 3:
                polish(candidate, cell)
    add_bridges(candidate, choices.route_range, choices.longest_sequence, choices.capacity)
    return True
