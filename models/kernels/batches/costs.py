"""What orders cost, and by how many minutes they break the rules."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels.batches.orders import Orders
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import Candidate
from models.kernels.search.changes import owes_lot
from models.plant.plant import PlantArrays
from models.plant.schedule import MINUTE_TOLERANCE

SPECK = 1e-9  # of a unit, which is rounding


class StockCurves(NamedTuple):
    """The cost of stock less backlog, for each number A of periods since the last arrival."""

    levels: Floats  # [N, T, A, K] rising
    slopes: Floats  # [N, T, A, K + 1] below each level, and above the last
    offsets: Floats  # [N, T, A, K + 1] those lines' values at zero


class Costs(NamedTuple):
    """One copy is that of the current orders, and one that of a move."""

    net_stock: Floats  # [N, T]
    stored: Floats  # [T]
    product: Floats  # [N]
    lacking: Floats  # [N] units that parents take and are not there, summed over the periods
    late: Floats  # [T] scratch
    cell: Floats  # [cells]
    fault: Floats  # [cells] minutes
    spare: Floats  # [cells] regular minutes left; negative in overtime


@inlined
def stock_cost_at(curves: StockCurves, i: int, t: int, age: int, level: float) -> float:
    low, high = 0, curves.levels.shape[3]
    while low < high:
        middle = (low + high) >> 1
        if curves.levels[i, t, age, middle] < level:
            low = middle + 1
        else:
            high = middle
    return float(curves.offsets[i, t, age, low] + curves.slopes[i, t, age, low] * level)


@inlined
def price_product(
    plant: PlantArrays, curves: StockCurves, orders: Orders, demand: Floats, i: int, costs: Costs
) -> None:
    """`demand` is net of opening stock and receipts."""
    oldest = curves.levels.shape[2] - 1
    net, fresh, total, age = 0.0, 0.0, 0.0, oldest
    arrivals, life = orders.arrivals[i], plant.shelf_life[i]
    for t in range(demand.shape[1]):
        net += arrivals[t] - demand[i, t]
        if life < len(arrivals):
            fresh += arrivals[t] + plant.receipts[i, t]
            if t >= life:
                fresh -= arrivals[t - life] + plant.receipts[i, t - life]
                total += plant.scrap_cost[i] * max(net - fresh, 0.0)
                net = min(net, fresh)
        age = 0 if arrivals[t] > SPECK else min(age + 1, oldest)
        total += stock_cost_at(curves, i, t, age, net)
        costs.net_stock[i, t] = net
    costs.product[i] = total


@inlined
def overflow(plant: PlantArrays, stored: Floats) -> float:
    """Units over the warehouse limit."""
    total = 0.0
    for t in range(len(stored)):
        total += max(stored[t] - plant.warehouse[t] * (1 + SPECK) - SPECK, 0.0)
    return total


@kernel
def price_cell(
    plant: PlantArrays, candidate: Candidate, orders: Orders, cell: int, costs: Costs
) -> None:
    machine, t = divmod(cell, candidate.periods)
    cost = changing = work = fault = 0.0
    for place in range(candidate.length[cell]):
        route = candidate.order[cell, place]
        quantity, minutes = orders.quantity[route, t], orders.minutes[route, t]
        cost += candidate.cost[candidate.order[cell, max(place - 1, 0)], route]
        changing += candidate.minutes[candidate.order[cell, max(place - 1, 0)], route]
        if quantity < orders.least[route] - SPECK and owes_lot(plant, candidate, cell, place):
            fault += (orders.least[route] - quantity) * minutes
        cost += quantity * plant.regular_cost[route]
        work += quantity * minutes
    capacity, share = plant.capacity[machine, t], 1 - plant.regular_share[machine]
    spare, tolerance = capacity - changing - work, MINUTE_TOLERANCE * capacity
    overtime = max(min(-spare, plant.overtime_limit[machine, t], share * work), 0.0)
    fault += max(-spare - overtime - tolerance, 0.0)
    fault += max(spare - (1 - plant.min_utilization[machine]) * capacity - tolerance, 0.0)

    # Overtime goes to the lots where it is cheapest.
    used = -np.inf
    while overtime > tolerance and used < np.inf:
        cheapest, offered = np.inf, 0.0
        for route in candidate.order[cell, : candidate.length[cell]]:
            minutes = orders.minutes[route, t]
            premium = (plant.overtime_cost[route] - plant.regular_cost[route]) / minutes
            if used < premium < cheapest:
                cheapest, offered = premium, 0.0
            if premium == cheapest:
                offered += share * orders.quantity[route, t] * minutes
        if offered:
            cost += cheapest * min(overtime, offered)
        used, overtime = cheapest, overtime - offered
    costs.cell[cell], costs.fault[cell], costs.spare[cell] = cost, fault, spare
