"""Checks an edited candidate against the rules, and lists what it changes for the lots."""

from typing import NamedTuple

from models.arrays import Bytes, Floats, Ints
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import FORBIDDEN, Candidate, place_of
from models.plant.plant import PlantArrays
from models.plant.schedule import CARRIED, CLOSED, MINUTE_TOLERANCE, STARTED


class Changes(NamedTuple):
    state: Bytes  # [R, T] of each lot, with the move applied
    minutes: Floats  # [cells] of changeovers, without it
    cost: Floats  # [cells] of changeovers, without it
    new_minutes: Floats  # [cells], valid for touched cells
    new_cost: Floats
    lots: Ints  # [R x T + 1] the count, then route x T + t of each changed lot
    old_state: Bytes  # [R x T + 1] in the same places
    products: Ints  # [N + 1] the count, then each product with a changed lot
    slowest: Floats  # [R, T] minutes per unit
    all_minutes: Floats  # [S, R, T] of the request's scenarios, not only those of the search


@inlined
def _owes_lot(plant: PlantArrays, candidate: Candidate, cell: int, place: int) -> bool:
    return bool(
        place > 0
        or (candidate.free_first[cell] and plant.capacity[cell // candidate.periods, 0] > 0)
    )


@kernel
def keeps_rules(plant: PlantArrays, candidate: Candidate, changes: Changes) -> bool:
    """The rules of `models.plant.rules`, on the touched cells. Fills their new minutes and cost."""
    for number in range(1, candidate.touched[0] + 1):
        cell = candidate.touched[number]
        machine, t = divmod(cell, candidate.periods)
        order, length = candidate.order[cell], candidate.length[cell]
        if length > plant.max_lots[machine] or plant.pinned[machine, t]:
            return False
        cost = minutes = work = 0.0
        for place in range(length):
            route = order[place]
            if place:
                cost += candidate.cost[order[place - 1], route]
                minutes += candidate.minutes[order[place - 1], route]
            if _owes_lot(plant, candidate, cell, place):
                if plant.blocked[route, t] and (place or plant.min_lot[route] > 0):
                    return False
                work += plant.min_lot[route] * changes.slowest[route, t]
        spare = plant.capacity[machine, t] * (1 + MINUTE_TOLERANCE) - minutes
        if cost >= FORBIDDEN or spare < 0:
            return False
        changes.new_cost[cell], changes.new_minutes[cell] = cost, minutes

        share, overtime = plant.regular_share[machine], plant.overtime_limit[machine, t]
        if max(work * share, work - overtime) > spare:
            # No scenario need be the slowest for every product at once.
            for s in range(len(changes.all_minutes)):
                work = 0.0
                for place in range(length):
                    if _owes_lot(plant, candidate, cell, place):
                        work += (
                            plant.min_lot[order[place]] * changes.all_minutes[s, order[place], t]
                        )
                if max(work * share, work - overtime) > spare:
                    return False
    return True


@kernel
def apply_states(plant: PlantArrays, candidate: Candidate, changes: Changes) -> None:
    changes.lots[0] = changes.products[0] = 0
    for number in range(1, candidate.touched[0] + 1):
        cell = candidate.touched[number]
        t, old_length = cell % candidate.periods, candidate.old_length[cell]
        for k in range(old_length + candidate.length[cell]):
            route = (
                candidate.old_order[cell, k]
                if k < old_length
                else candidate.order[cell, k - old_length]
            )
            place = place_of(candidate, cell, route)
            state = CLOSED if place < 0 or plant.blocked[route, t] else CARRIED
            # Without a minimum lot, the two open states are alike.
            if (
                state == CARRIED
                and plant.min_lot[route] > 0
                and _owes_lot(plant, candidate, cell, place)
            ):
                state = STARTED
            if state == changes.state[route, t]:
                continue
            changes.lots[0] += 1
            changes.lots[changes.lots[0]] = route * candidate.periods + t
            changes.old_state[changes.lots[0]] = changes.state[route, t]
            changes.state[route, t] = state
            listed = False
            for other in range(1, changes.products[0] + 1):
                listed |= changes.products[other] == plant.product[route]
            if not listed:
                changes.products[0] += 1
                changes.products[changes.products[0]] = plant.product[route]


@inlined
def undo_states(changes: Changes) -> None:
    periods = changes.state.shape[1]
    for number in range(1, changes.lots[0] + 1):
        route, t = divmod(changes.lots[number], periods)
        changes.state[route, t] = changes.old_state[number]
