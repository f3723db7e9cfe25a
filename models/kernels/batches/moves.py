"""Random changes to orders. The sequences follow them, unless the schedule is fixed."""

from typing import NamedTuple

import numpy as np

from models.kernels.batches.costs import SPECK, Costs
from models.kernels.batches.orders import Orders, set_quantity
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import (
    NOWHERE,
    Candidate,
    below,
    chance,
    delete,
    listed,
    place_of,
    polish,
)
from models.kernels.search.choices import Choices, nearby, next_lot, sibling
from models.kernels.search.moves import add_lot, propose, remove_lot
from models.plant.plant import PlantArrays


class Edited(NamedTuple):
    plant: PlantArrays
    choices: Choices  # its odds are those of the moves that change only sequences
    candidate: Candidate
    orders: Orders
    costs: Costs
    is_fixed: bool  # whether the schedule must stay


@inlined
def _in_steps(edited: Edited, route: int, units: float) -> float:
    """Rounded up or down, to at least one multiple."""
    step = edited.plant.lot_step[edited.plant.product[route]]
    if step == 0:
        return max(units, 0.0)
    return float(step * max(np.floor(units / step + chance(edited.candidate)), 1.0))


@kernel
def _some_units(edited: Edited, route: int, t: int, first: int, end: int) -> float:
    """An amount worth trying at this lot, for a change of stock in the periods [first, end)."""
    candidate, costs, orders = edited.candidate, edited.costs, edited.orders
    roll, product = chance(candidate), edited.plant.product[route]
    if roll < 0.2:
        spare = costs.spare[edited.plant.machine[route] * candidate.periods + t]
        return float(abs(spare) / orders.minutes[route, t])
    lead, last = edited.plant.lead_time[product], candidate.periods - 1
    good = max(edited.plant.good_share[product, t], SPECK)
    if roll < 0.45:
        then = min(first + below(candidate, end - first) + lead, last)
        return float(abs(costs.net_stock[product, then]) / good)
    then = min(t + lead, last)
    scale = abs(costs.net_stock[product, then]) + orders.arrivals[product, then]
    return float(scale / good * chance(candidate) ** 4)


@kernel
def change_by(edited: Edited, route: int, t: int, units: float) -> bool:
    plant, orders = edited.plant, edited.orders
    quantity, step = orders.quantity[route, t] + units, plant.lot_step[plant.product[route]]
    if step:
        quantity = step * np.floor(quantity / step + 0.5)
    is_full = orders.edited[0] + 1 == len(orders.edited)
    if is_full or not -SPECK <= quantity <= orders.most[route, t] + SPECK:
        return False
    set_quantity(plant, orders, route, t, quantity if quantity > SPECK else 0.0)
    return True


@kernel
def _target(edited: Edited, route: int, t: int) -> tuple[int, int]:
    """Another lot of the same product, which need not be in the schedule yet."""
    candidate, roll = edited.candidate, chance(edited.candidate)
    other = sibling(edited.choices, candidate, route)
    if other != route and roll < 0.2:
        return other, t
    if edited.is_fixed or roll < 0.55:
        return next_lot(edited.choices, candidate, route, t, 2 * below(candidate, 2) - 1)
    then = nearby(candidate, t)
    return (other if 0 <= then < candidate.periods else NOWHERE), then


@kernel
def _shift(edited: Edited, route: int, t: int) -> bool:
    """Moves units to another lot, and often makes room there by moving others away."""
    candidate, orders, wanted = edited.candidate, edited.orders, 0.0
    other, then = _target(edited, route, t)
    for _ in range(3):
        quantity, roll = orders.quantity[route, t], chance(candidate)
        if other == NOWHERE or quantity == 0 or (other == route and then == t):
            return False
        if roll < (0.15 if edited.is_fixed else 0.4):
            units = quantity
        elif wanted and roll < 0.85:
            units = wanted / orders.minutes[route, t]
        elif roll < 0.7:
            units = _some_units(edited, route, t, min(t, then), max(t + 1, then))
        else:
            units = _some_units(edited, other, then, min(t, then), max(t, then + 1))
        units = max(units, orders.least[other] - orders.quantity[other, then])
        units = min(_in_steps(edited, route, units), quantity)
        if not (change_by(edited, route, t, -units) and change_by(edited, other, then, units)):
            return False
        cell = edited.plant.machine[other] * candidate.periods + then
        wanted = units * orders.minutes[other, then]
        if chance(candidate) < (0.4 if wanted > edited.costs.spare[cell] else 0.75):
            break
        back = edited.choices.machine[route], t
        route, t = candidate.order[cell, below(candidate, candidate.length[cell])], then
        other, then = edited.choices.route_on[back[0], edited.plant.product[route]], back[1]
        if chance(candidate) < 0.4:
            other, then = _target(edited, route, t)
    return True


@kernel
def _resize(edited: Edited, route: int, t: int) -> bool:
    """Makes more or less in all, at times in another product's place."""
    candidate, orders = edited.candidate, edited.orders
    cell, sign = edited.plant.machine[route] * candidate.periods + t, 2 * below(candidate, 2) - 1
    units = _in_steps(edited, route, _some_units(edited, route, t, t, candidate.periods))
    if sign > 0:
        units = max(units, orders.least[route] - orders.quantity[route, t])
    elif units > orders.quantity[route, t] or chance(candidate) < 0.2:
        units = orders.quantity[route, t]
    if units == 0 or not change_by(edited, route, t, sign * units):
        return False
    other = candidate.order[cell, below(candidate, candidate.length[cell])]
    if other == route or chance(candidate) < 0.7:
        return True
    units = _in_steps(edited, other, units * orders.minutes[route, t] / orders.minutes[other, t])
    return change_by(edited, other, t, max(-sign * units, -orders.quantity[other, t]))


@kernel
def follow_orders(edited: Edited) -> None:
    """Empty lots mostly leave their sequence. Some stay, as the way to another product."""
    candidate, quantity = edited.candidate, edited.orders.quantity
    for adding in range(2):
        for lot in listed(edited.orders.edited):
            route, t = divmod(lot, candidate.periods)
            cell = edited.plant.machine[route] * candidate.periods + t
            if adding and quantity[route, t] > 0:
                add_lot(candidate, cell, route)
            elif not adding and quantity[route, t] == 0 and chance(candidate) < 0.9:
                remove_lot(candidate, cell, route)
    for cell in listed(candidate.touched):
        for place in range(candidate.length[cell] - 2, 0, -1):
            is_empty = quantity[candidate.order[cell, place], cell % candidate.periods] == 0
            if is_empty and chance(candidate) < 0.8:
                delete(candidate, cell, place)
        if candidate.length[cell] > 3 and chance(candidate) < 0.9:
            polish(candidate, cell)


@inlined
def every_order_has_a_lot(edited: Edited) -> bool:
    candidate, quantity = edited.candidate, edited.orders.quantity
    for lot in listed(edited.orders.edited):
        route, t = divmod(lot, candidate.periods)
        cell = edited.plant.machine[route] * candidate.periods + t
        if quantity[route, t] > 0 and place_of(candidate, cell, route) == NOWHERE:
            return False
    for cell in listed(candidate.touched):
        for route in candidate.old_order[cell, : candidate.old_length[cell]]:
            has_order = quantity[route, cell % candidate.periods] > 0
            if has_order and place_of(candidate, cell, route) == NOWHERE:
                return False
    return True


@inlined
def propose_orders(edited: Edited) -> bool:
    """False if the move did not apply; it must then be rolled back."""
    candidate, roll = edited.candidate, chance(edited.candidate)
    if roll > 0.8 and not edited.is_fixed:
        return propose(edited.choices, candidate)
    any_route = below(candidate, len(edited.plant.machine))
    t = below(candidate, candidate.periods)
    cell = edited.plant.machine[any_route] * candidate.periods + t
    route = candidate.order[cell, below(candidate, candidate.length[cell])]
    if roll < (0.35 if edited.is_fixed else 0.14):
        return _resize(edited, any_route if roll < 0.04 and not edited.is_fixed else route, t)
    return _shift(edited, route, t)
