"""What a move may choose from: periods, routes and lots near a given one."""

from typing import NamedTuple

from models.arrays import Floats, Ints
from models.kernels.bill_lines import BillLines
from models.kernels.jit import kernel
from models.kernels.search.candidate import NOWHERE, Candidate, below, chance, place_of


class Choices(NamedTuple):
    machine: Ints  # [R]
    product: Ints  # [R]
    route_on: Ints  # [M, N], or NOWHERE
    first_of_product: Ints  # [N + 1] into `routes_by_product`
    routes_by_product: Ints  # [R]
    route_range: Ints  # [M, 2] each machine's first and last
    longest_sequence: Ints  # [M]
    capacity: Floats  # [cells]
    family: Ints  # [R]
    neighbours: BillLines  # its parents, and with negative units the components that are made
    lead_time: Ints  # [N]
    visits: Ints  # [2, longest + 3] scratch
    odds: Floats  # [kinds of move], cumulative


@kernel
def nearby(candidate: Candidate, t: int) -> int:
    """Another period, usually the next or the last; it may lie outside the horizon."""
    distance = 1 + int(chance(candidate) ** 3 * 4)
    return t + distance if chance(candidate) < 0.5 else t - distance


@kernel
def sibling(choices: Choices, candidate: Candidate, route: int) -> int:
    """Any route of the same product."""
    first = choices.first_of_product[choices.product[route]]
    end = choices.first_of_product[choices.product[route] + 1]
    return int(choices.routes_by_product[first + below(candidate, end - first)])


@kernel
def next_lot(
    choices: Choices, candidate: Candidate, route: int, t: int, direction: int
) -> tuple[int, int]:
    """The route and period of the product's next lot in that direction."""
    product, t = choices.product[route], t + direction
    while 0 <= t < candidate.periods:
        for k in range(choices.first_of_product[product], choices.first_of_product[product + 1]):
            other = choices.routes_by_product[k]
            cell = choices.machine[other] * candidate.periods + t
            if place_of(candidate, cell, other) != NOWHERE:
                return other, t
        t += direction
    return NOWHERE, t
