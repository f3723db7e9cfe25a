"""Random changes to a schedule. Each keeps the setups connected; the rules are checked later."""

from typing import NamedTuple

from models.arrays import Floats, Ints
from models.kernels.jit import kernel
from models.kernels.search.draft import (
    NOWHERE,
    Draft,
    below,
    carry_forward,
    chance,
    cheapest_place,
    delete,
    exchange_blocks,
    insert,
    place_of,
    polish,
    touch,
)

ADD, REMOVE, SHIFT, REPLACE, SWAP, CARRY, PULL, PUSH, MERGE, SPLIT, REORDER, TRADE = range(12)


class Choices(NamedTuple):
    machine: Ints  # [R]
    product: Ints  # [R]
    route_on: Ints  # [M, N], or NOWHERE
    first_of_product: Ints  # [N + 1] into `routes_by_product`
    routes_by_product: Ints  # [R]
    odds: Floats  # [kinds of move], cumulative


@kernel
def _add(draft: Draft, cell: int, route: int) -> bool:
    if place_of(draft, cell, route) != NOWHERE:
        return False
    is_last_period = (cell + 1) % draft.periods == 0
    place, roll = cheapest_place(draft, cell, route), chance(draft)
    leads_on = not is_last_period and place_of(draft, cell + 1, route) != NOWHERE
    if roll < (0.5 if leads_on or is_last_period else 0.2):
        place = draft.length[cell]
    elif roll > 0.7 and draft.free_first[cell]:
        place = 0
    insert(draft, cell, place, route)
    carry_forward(draft, cell, chance(draft) < 0.7)
    return True


@kernel
def _remove(draft: Draft, cell: int, route: int) -> bool:
    place = place_of(draft, cell, route)
    if place == NOWHERE:
        return False
    if place > 0 or (draft.free_first[cell] and draft.length[cell] > 1):
        delete(draft, cell, place)
        carry_forward(draft, cell, chance(draft) < 0.5)
        return True
    if cell % draft.periods == 0 or draft.length[cell] == 1:
        return False
    # A product carried in goes only if the period before ends on another: the next one here.
    earlier, following = cell - 1, draft.order[cell, 1]
    place = place_of(draft, earlier, following)
    if place == 0:
        return False
    if place != NOWHERE:
        delete(draft, earlier, place)
    insert(draft, earlier, draft.length[earlier], following)
    carry_forward(draft, earlier, False)
    return True


@kernel
def _replace(draft: Draft, cell: int, old: int, new: int) -> bool:
    place = place_of(draft, cell, old)
    if place == NOWHERE or new == NOWHERE or place_of(draft, cell, new) != NOWHERE:
        return False
    if place == 0 and not draft.free_first[cell]:
        return _remove(draft, cell, old) and _add(draft, cell, new)
    touch(draft, cell)
    draft.order[cell, place] = new
    carry_forward(draft, cell, chance(draft) < 0.3)
    return True


@kernel
def _nearby(draft: Draft, t: int) -> int:
    """Another period, usually the next or the last; it may lie outside the horizon."""
    distance = 1 + int(chance(draft) ** 3 * 4)
    return t + distance if chance(draft) < 0.5 else t - distance


@kernel
def _sibling(choices: Choices, draft: Draft, route: int) -> int:
    """Any route of the same product."""
    first = choices.first_of_product[choices.product[route]]
    end = choices.first_of_product[choices.product[route] + 1]
    return int(choices.routes_by_product[first + below(draft, end - first)])


@kernel
def _add_at(choices: Choices, draft: Draft, route: int, t: int) -> bool:
    return 0 <= t < draft.periods and _add(draft, choices.machine[route] * draft.periods + t, route)


@kernel
def _next_lot(
    choices: Choices, draft: Draft, route: int, t: int, direction: int
) -> tuple[int, int]:
    """The route and period of the product's next lot in that direction."""
    product, t = choices.product[route], t + direction
    while 0 <= t < draft.periods:
        for k in range(choices.first_of_product[product], choices.first_of_product[product + 1]):
            other = choices.routes_by_product[k]
            if place_of(draft, choices.machine[other] * draft.periods + t, other) != NOWHERE:
                return other, t
        t += direction
    return NOWHERE, t


@kernel
def _respace(choices: Choices, draft: Draft, route: int, t: int, merge: bool) -> bool:
    """Turns two lots of a product into one between them, or one lot into two around it."""
    periods, direction = draft.periods, 1 if chance(draft) < 0.5 else -1
    cell = choices.machine[route] * periods + t
    if not merge:
        other = _sibling(choices, draft, route) if chance(draft) < 0.3 else route
        return (
            _remove(draft, cell, route)
            and _add_at(choices, draft, route, t + direction)
            and _add_at(choices, draft, other, t - direction * (1 + below(draft, 3)))
        )
    other, then = _next_lot(choices, draft, route, t, direction)
    if other == NOWHERE or not _remove(draft, choices.machine[other] * periods + then, other):
        return False
    if chance(draft) < 0.4 and not _add_at(choices, draft, other, then + direction):
        return False
    return _remove(draft, cell, route) and _add_at(choices, draft, route, t + direction)


@kernel
def _swap(choices: Choices, draft: Draft, route: int, t: int) -> bool:
    """Two lots exchange their products."""
    machine, periods = choices.machine[route], draft.periods
    there = _sibling(choices, draft, route) if chance(draft) < 0.4 else route
    then = t if there != route and chance(draft) < 0.6 else _nearby(draft, t)
    if not 0 <= then < periods:
        return False
    cell = choices.machine[there] * periods + then
    other = draft.order[cell, below(draft, draft.length[cell])]
    here = choices.route_on[machine, choices.product[other]]
    if then < t:
        return _replace(draft, cell, other, there) and _replace(
            draft, machine * periods + t, route, here
        )
    return _replace(draft, machine * periods + t, route, here) and _replace(
        draft, cell, other, there
    )


@kernel
def _trade(choices: Choices, draft: Draft, route: int, t: int) -> bool:
    """Moves a lot, and makes room for it by moving a lot away from where it lands."""
    periods = draft.periods
    for _ in range(2):
        there = _sibling(choices, draft, route) if chance(draft) < 0.5 else route
        then = t if there != route and chance(draft) < 0.6 else _nearby(draft, t)
        if not (
            _remove(draft, choices.machine[route] * periods + t, route)
            and _add_at(choices, draft, there, then)
        ):
            return False
        cell = choices.machine[there] * periods + then
        route, t = draft.order[cell, below(draft, draft.length[cell])], then
    return True


@kernel
def _move_boundary(draft: Draft, cell: int, place: int, kind: int) -> bool:
    """Changes which product a period hands to the next."""
    length, is_last_period = draft.length[cell], (cell + 1) % draft.periods == 0
    route = draft.order[cell, place]
    if kind == CARRY:
        if place == length - 1 or (place == 0 and not draft.free_first[cell]):
            return False
        delete(draft, cell, place)
        insert(draft, cell, length - 1, route)
        carry_forward(draft, cell, chance(draft) < 0.8)
    elif kind == PULL:
        if is_last_period or draft.length[cell + 1] == 1:
            return False
        chosen = 1 + below(draft, draft.length[cell + 1] - 1) * (chance(draft) < 0.4)
        route = draft.order[cell + 1, chosen]
        if place_of(draft, cell, route) != NOWHERE:
            return False
        insert(draft, cell, length, route)
        carry_forward(draft, cell, chance(draft) < 0.3)
    else:
        if is_last_period or length == 1:
            return False
        delete(draft, cell, length - 1)
        carry_forward(draft, cell, True)
    return True


@kernel
def _reorder(draft: Draft, cell: int) -> bool:
    lowest = 0 if draft.free_first[cell] else 1
    span = draft.length[cell] - lowest
    if span < 2:
        return False
    middle = lowest + 1 + below(draft, span - 1)
    first = lowest + below(draft, middle - lowest)
    exchange_blocks(
        draft, cell, first, middle, middle + 1 + below(draft, draft.length[cell] - middle)
    )
    carry_forward(draft, cell, chance(draft) < 0.7)
    return True


@kernel
def propose(choices: Choices, draft: Draft) -> bool:
    """Edits the draft. False if the move did not apply; the draft must then be rolled back."""
    roll, kind = chance(draft), 0
    while roll >= choices.odds[kind]:
        kind += 1
    # Machines with more products get more attention.
    any_route, t = below(draft, len(choices.machine)), below(draft, draft.periods)
    cell = choices.machine[any_route] * draft.periods + t
    place = below(draft, draft.length[cell])
    route = draft.order[cell, place]

    if kind == ADD:
        done = _add(draft, cell, any_route)
    elif kind == REMOVE:
        done = _remove(draft, cell, route)
    elif kind == SHIFT:
        there = _sibling(choices, draft, route) if chance(draft) < 0.5 else route
        then = t if there != route and chance(draft) < 0.5 else _nearby(draft, t)
        done = _remove(draft, cell, route) and _add_at(choices, draft, there, then)
    elif kind == REPLACE:
        done = _replace(draft, cell, route, any_route)
    elif kind == SWAP:
        done = _swap(choices, draft, route, t)
    elif kind in (MERGE, SPLIT):
        done = _respace(choices, draft, route, t, kind == MERGE)
    elif kind == REORDER:
        done = _reorder(draft, cell)
    elif kind == TRADE:
        done = _trade(choices, draft, route, t)
    else:
        done = _move_boundary(draft, cell, place, kind)
    if not done:
        return False
    # The quickest order is not always the best: a slow one counts towards minimum utilisation.
    if chance(draft) < 0.9:
        for number in range(1, draft.touched[0] + 1):
            if draft.length[draft.touched[number]] > 3:
                polish(draft, draft.touched[number])
    return True
