"""Checks an edited candidate against the rules, and lists what it changes for the lots."""

from typing import NamedTuple

from models.arrays import Bytes, Flags, Floats, Ints
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import FORBIDDEN, Candidate, add_to, listed, place_of
from models.plant.plant import PlantArrays
from models.plant.schedule import CARRIED, CLOSED, MINUTE_TOLERANCE, STARTED


class Changes(NamedTuple):
    """A lot's number is route x T + period."""

    state: Bytes  # [lots] with the move applied
    old_state: Bytes  # [lots] valid for changed lots
    minutes: Floats  # [cells] of changeovers, without it
    cost: Floats  # [cells] of changeovers, without it
    new_minutes: Floats  # [cells], valid for touched cells
    new_cost: Floats
    cells: Ints  # the candidate's `touched`
    lots: Ints  # [lots + 1] the count, then each changed lot
    products: Ints  # [N + 1] the count, then each product with a changed lot
    starting_matters: Flags  # [R, T] elsewhere, a STARTED lot counts as CARRIED
    slowest: Floats  # [R, T] minutes per unit
    all_minutes: Floats  # [S, R, T] of the request's scenarios, not only those of the search


@inlined
def owes_lot(plant: PlantArrays, candidate: Candidate, cell: int, place: int) -> bool:
    if place > 0 or not candidate.free_first[cell]:
        return place > 0
    return bool(candidate.clean[cell] or plant.capacity[cell // candidate.periods, 0] > 0)


@kernel
def keeps_rules(plant: PlantArrays, candidate: Candidate, changes: Changes) -> bool:
    """The rules of `models.plant.rules`, on the touched cells. Fills their new minutes and cost."""
    for cell in listed(changes.cells):
        machine, t = divmod(cell, candidate.periods)
        order, length = candidate.order[cell], candidate.length[cell]
        if length > plant.longest_sequence[machine] or plant.pinned[machine, t]:
            return False
        cost = minutes = work = 0.0
        for place in range(length):
            route = order[place]
            is_changed_to = place > 0 or candidate.clean[cell]
            if is_changed_to:
                cost += candidate.cost[order[max(place - 1, 0)], route]
                minutes += candidate.minutes[order[max(place - 1, 0)], route]
            if owes_lot(plant, candidate, cell, place):
                if plant.blocked[route, t] and (is_changed_to or plant.min_lot[route] > 0):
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
                for place, route in enumerate(order[:length]):
                    if owes_lot(plant, candidate, cell, place):
                        work += plant.min_lot[route] * changes.all_minutes[s, route, t]
                if max(work * share, work - overtime) > spare:
                    return False
    return True


@kernel
def apply_states(plant: PlantArrays, candidate: Candidate, changes: Changes) -> None:
    changes.lots[0] = changes.products[0] = 0
    for cell in listed(changes.cells):
        t, old_length = cell % candidate.periods, candidate.old_length[cell]
        old, new = candidate.old_order[cell], candidate.order[cell]
        for k in range(old_length + candidate.length[cell]):
            route = old[k] if k < old_length else new[k - old_length]
            lot, place = route * candidate.periods + t, place_of(candidate, cell, route)
            state = CLOSED if place < 0 or plant.blocked[route, t] else CARRIED
            matters = state == CARRIED and changes.starting_matters[route, t]
            if matters and owes_lot(plant, candidate, cell, place):
                state = STARTED
            if state != changes.state[lot]:
                add_to(changes.lots, lot)
                changes.old_state[lot], changes.state[lot] = changes.state[lot], state
                is_listed = False
                for other in listed(changes.products):
                    is_listed |= other == plant.product[route]
                if not is_listed:
                    add_to(changes.products, plant.product[route])


@inlined
def finish_changes(changes: Changes, keep: bool) -> float:
    """Returns the cost of changeovers that is saved."""
    saving = 0.0
    if keep:
        for cell in listed(changes.cells):
            saving += changes.cost[cell] - changes.new_cost[cell]
            changes.cost[cell] = changes.new_cost[cell]
            changes.minutes[cell] = changes.new_minutes[cell]
    else:
        for lot in listed(changes.lots):
            changes.state[lot] = changes.old_state[lot]
    return saving
