"""What a component's stock costs, and how its orders follow those of its parents."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels.batches.costs import SPECK, Costs, StockCurves, stock_cost_at
from models.kernels.batches.moves import Edited, change_by
from models.kernels.batches.orders import UNCHANGED, Orders
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import NOWHERE, chance, listed, place_of
from models.kernels.search.choices import sibling
from models.plant.plant import PlantArrays


class Needs(NamedTuple):
    """Each is [N, T]."""

    demand: Floats  # net of opening stock and receipts
    sales: Floats  # the same before that


@kernel
def price_component(
    plant: PlantArrays, curves: StockCurves, orders: Orders, needs: Needs, i: int, costs: Costs
) -> None:
    arrivals, used, demand, sales = (
        orders.arrivals[i],
        orders.used[i],
        needs.demand[i],
        needs.sales[i],
    )
    net = there = fresh = taken = lacking = total = 0.0
    life, periods = plant.shelf_life[i], len(used)
    for t in range(periods):
        supply = arrivals[t] + sales[t] - demand[t]
        net, there = net + supply - sales[t] - used[t], there + supply - used[t]
        fresh, taken = fresh + supply, taken + used[t]
        lacking += max(-there - SPECK * (1 + taken), 0.0)
        if t >= life:
            fresh -= arrivals[t - life] + sales[t - life] - demand[t - life]
            total += plant.scrap_cost[i] * max(net - fresh, 0.0)
            net, there = min(net, fresh), min(there, fresh)
        costs.net_stock[i, t] = net
    # What later parents need is held back from its own demand.
    late, oldest = 0.0, curves.levels.shape[2] - 1
    for t in range(periods - 1, -1, -1):
        costs.late[t] = max(late, -costs.net_stock[i, t], 0.0)
        late = costs.late[t] - sales[t]
    age = oldest
    for t in range(periods):
        age, late = 0 if arrivals[t] > SPECK else min(age + 1, oldest), costs.late[t]
        stored = costs.net_stock[i, t] + late
        total += stock_cost_at(curves, i, t, age, stored)
        if stored > 0:  # as the warehouse sees it
            costs.net_stock[i, t] = stored
        if late > 0:
            total += stock_cost_at(curves, i, t, age, -late) - stock_cost_at(curves, i, t, age, 0.0)
    costs.product[i], costs.lacking[i] = total, lacking


@kernel
def refit_components(edited: Edited, demand: Floats) -> None:
    """Level by level, since each change takes components in turn."""
    plant, orders, level, deepest = edited.plant, edited.orders, 1, 1
    while level <= deepest:
        for i in listed(orders.products):
            if plant.level[i] == level and orders.wanted_in[i] != UNCHANGED:
                _refit(edited, demand[i], i)
        for i in listed(orders.products):
            deepest = max(deepest, plant.level[i])
        level += 1


@inlined
def _order_in(edited: Edited, i: int, t: int, spare: int, new_in: int) -> int:
    """The route of the product's order in a period. On a supplier, and in `new_in`, it may be 0."""
    choices, candidate = edited.choices, edited.candidate
    for route in choices.routes_by_product[
        choices.first_of_product[i] : choices.first_of_product[i + 1]
    ]:
        if edited.orders.quantity[route, t] > 0:
            return int(route)
    machine = edited.plant.machine[spare]
    is_open = (
        not edited.is_fixed or place_of(candidate, machine * candidate.periods + t, spare) >= 0
    )
    is_wanted = edited.plant.is_supplier[machine] or (t == new_in and is_open)
    return spare if is_wanted and edited.orders.most[spare, t] > 0 else NOWHERE


@kernel
def _refit(edited: Edited, demand: Floats, i: int) -> None:
    """Each order lasts until the next one arrives, with nothing to spare or with as much as now."""
    plant, choices, candidate, orders, costs, _ = edited
    arrivals, used, lead, step = (
        orders.arrivals[i],
        orders.used[i],
        plant.lead_time[i],
        plant.lot_step[i],
    )
    spare = sibling(choices, candidate, choices.routes_by_product[choices.first_of_product[i]])
    new_in = orders.wanted_in[i] - lead if chance(candidate) < 0.4 else NOWHERE
    keeps_reserve, stock = chance(candidate) < 0.5, 0.0
    for arrival in range(len(used)):
        t = arrival - lead
        route = _order_in(edited, i, t, spare, new_in) if t >= 0 else NOWHERE
        if route != NOWHERE and plant.good_share[i, t] > 0:
            level, lowest, reserve = stock, np.inf, np.inf
            for later in range(arrival, len(used)):
                if later > arrival and _order_in(edited, i, later - lead, spare, new_in) != NOWHERE:
                    break
                level += arrivals[later] - demand[later] - used[later]
                lowest, reserve = min(lowest, level), min(reserve, costs.net_stock[i, later])
            present, good = orders.quantity[route, t], plant.good_share[i, t]
            least = present - lowest / good
            wanted = least + keeps_reserve * max(reserve, 0.0) / good
            if step:
                wanted = step * max(np.ceil(least / step - SPECK), np.floor(wanted / step + 0.5))
            wanted = min(max(wanted, orders.least[route]), orders.most[route, t]) * (wanted > SPECK)
            if abs(wanted - present) > SPECK * (1 + present):
                change_by(edited, route, t, wanted - present)
        stock += arrivals[arrival] - demand[arrival] - used[arrival]
