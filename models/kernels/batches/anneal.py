"""The annealing loop. It may break capacity and the like on its way, at a price for each minute."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.batches.components import Needs, price_component, refit_components
from models.kernels.batches.costs import Costs, StockCurves, overflow, price_cell, price_product
from models.kernels.batches.moves import (
    Edited,
    every_order_has_a_lot,
    follow_orders,
    propose_orders,
)
from models.kernels.batches.orders import add_units, finish_orders, list_once
from models.kernels.jit import entry, inlined, kernel
from models.kernels.search.candidate import chance, finish, listed
from models.kernels.search.changes import Changes, keeps_rules
from models.kernels.state import copy

_NO_FAULT = 1e-9  # minutes
_REFIT_CHANCE = 0.9


class Walks(NamedTuple):
    """One for each of P opening stocks. More than one needs a fixed schedule."""

    demand: Floats  # [P, N, T] net of opening stock and receipts
    sales: Floats  # [P, N, T] before that, for components
    quantity: Floats  # [P, R, T] current
    best_quantity: Floats  # [P, R, T] that break no rule
    best_cost: Floats  # [P]
    best_order: Ints
    best_length: Ints
    fault_price: Floats  # [4] of a minute: now, least, most, and its drift in one move


class BatchSearch(NamedTuple):
    edited: Edited
    changes: Changes
    moved: Costs
    curves: StockCurves
    needs: Needs
    dear_changeover: float
    minutes_per_stored_unit: float  # 0 with no warehouse limit
    minutes_per_lacking_unit: Floats  # [N]


@inlined
def _price(search: BatchSearch, i: int, costs: Costs) -> None:
    plant, orders = search.edited.plant, search.edited.orders
    if plant.level[i]:
        price_component(plant, search.curves, orders, search.needs, i, costs)
    else:
        price_product(plant, search.curves, orders, search.needs.demand, i, costs)


@inlined
def _change_in_stock(search: BatchSearch) -> tuple[float, float]:
    """In cost and in fault."""
    plant, _, candidate, orders, costs, _ = search.edited
    moved, cost, fault = search.moved, 0.0, 0.0
    for i in listed(orders.products):
        _price(search, i, moved)
        cost += moved.product[i] - costs.product[i]
        fault += (moved.lacking[i] - costs.lacking[i]) * search.minutes_per_lacking_unit[i]
    if search.minutes_per_stored_unit:
        copy(costs.stored, moved.stored)
        for i in listed(orders.products):
            for t in range(candidate.periods):
                moved.stored[t] += max(moved.net_stock[i, t], 0) - max(costs.net_stock[i, t], 0)
        more = overflow(plant, moved.stored) - overflow(plant, costs.stored)
        fault += more * search.minutes_per_stored_unit
    return cost, fault


@inlined
def _hope_in_cells(search: BatchSearch, fault_price: float) -> float:
    """About the most that the edited lots could save on their machines."""
    plant, _, candidate, orders, costs, is_fixed = search.edited
    hope = changeovers = 0.0
    for k in range(1, orders.edited[0] + 1):
        route, t = divmod(orders.edited[k], candidate.periods)
        fewer = orders.old_quantity[k] - orders.quantity[route, t]
        hope += fewer * plant.regular_cost[route]
        if costs.spare[plant.machine[route] * candidate.periods + t] < 0:
            hope += abs(fewer) * (plant.overtime_cost[route] + plant.regular_cost[route])
        changeovers += orders.quantity[route, t] == 0
    for cell in listed(orders.cells):
        hope += fault_price * costs.fault[cell]
    return hope if is_fixed else hope + (1 + changeovers) * search.dear_changeover


@inlined
def _change_in_cells(search: BatchSearch) -> tuple[float, float]:
    plant, _, candidate, orders, costs, _ = search.edited
    moved, cost, fault = search.moved, 0.0, 0.0
    for cell in listed(candidate.touched):
        list_once(orders.cells, cell)
    for cell in listed(orders.cells):
        price_cell(plant, candidate, orders, cell, moved)
        cost += moved.cell[cell] - costs.cell[cell]
        fault += moved.fault[cell] - costs.fault[cell]
    return cost, fault


@inlined
def _keep_costs(search: BatchSearch) -> None:
    orders, costs, moved = search.edited.orders, search.edited.costs, search.moved
    copy(moved.stored, costs.stored)
    for i in listed(orders.products):
        costs.product[i], costs.lacking[i] = moved.product[i], moved.lacking[i]
        copy(moved.net_stock[i], costs.net_stock[i])
    for cell in listed(orders.cells):
        costs.cell[cell], costs.fault[cell] = moved.cell[cell], moved.fault[cell]
        costs.spare[cell] = moved.spare[cell]


@kernel
def _start(search: BatchSearch, quantity: Floats) -> tuple[float, float]:
    """Loads orders, and returns their cost and fault."""
    plant, _, candidate, orders, costs, _ = search.edited
    orders.arrivals[:], orders.used[:], costs.stored[:], cost, fault = 0, 0, 0, 0.0, 0.0
    for route in range(len(quantity)):
        for t in range(candidate.periods):
            orders.quantity[route, t] = quantity[route, t]
            add_units(plant, orders, route, t, quantity[route, t])
    for i in range(len(orders.arrivals)):
        _price(search, i, costs)
        cost += costs.product[i]
        fault += costs.lacking[i] * search.minutes_per_lacking_unit[i]
        for t in range(candidate.periods):
            costs.stored[t] += max(costs.net_stock[i, t], 0)
    for cell in range(len(costs.cell)):
        price_cell(plant, candidate, orders, cell, costs)
        cost, fault = cost + costs.cell[cell], fault + costs.fault[cell]
    return cost, fault + overflow(plant, costs.stored) * search.minutes_per_stored_unit


@kernel
def _remember(edited: Edited, walks: Walks, p: int) -> None:
    for route in range(len(edited.orders.quantity)):
        copy(edited.orders.quantity[route], walks.best_quantity[p, route])
    for cell in range(0 if edited.is_fixed else len(walks.best_length)):
        length = walks.best_length[cell] = edited.candidate.length[cell]
        copy(edited.candidate.order[cell, :length], walks.best_order[cell])


@inlined
def _try_move(search: BatchSearch, temperature: float, price: float) -> tuple[bool, float, float]:
    """Whether to keep it, and what it adds to the cost and to the fault."""
    edited, candidate = search.edited, search.edited.candidate
    if not propose_orders(edited):
        return False, 0.0, 0.0
    if len(edited.orders.bill.product) and chance(candidate) < _REFIT_CHANCE:
        refit_components(edited, search.needs.demand)
    allowed = -temperature * np.log(1 - chance(candidate))
    cost, fault = _change_in_stock(search)
    if edited.orders.edited[0]:
        # Most moves fail on their stock alone, and editing sequences takes far longer.
        if cost + price * fault - _hope_in_cells(search, price) > allowed:
            return False, 0.0, 0.0
        if not edited.is_fixed:
            follow_orders(edited)
    if not (every_order_has_a_lot(edited) and keeps_rules(edited.plant, candidate, search.changes)):
        return False, 0.0, 0.0
    more_cost, more_fault = _change_in_cells(search)
    cost, fault = cost + more_cost, fault + more_fault
    return cost + price * fault <= allowed, cost, fault


@inlined
def _walk(search: BatchSearch, walks: Walks, p: int, hot: float, cold: float, moves: int) -> None:
    edited, price = search.edited, walks.fault_price
    for i in range(len(search.needs.demand)):
        copy(walks.demand[p, i], search.needs.demand[i])
        copy(walks.sales[p, i], search.needs.sales[i])
    cost, fault = _start(search, walks.quantity[p])
    for move in range(moves + 1):
        if fault < _NO_FAULT and cost + 1e-10 * abs(cost) < walks.best_cost[p]:
            walks.best_cost[p] = cost
            _remember(edited, walks, p)
        if move == moves:
            break
        # The best orders lie at the edge of the rules, so the walk is kept near it.
        factor = 1 - price[3] if fault < _NO_FAULT else 1 + price[3]
        price[0] = min(max(price[0] * factor, price[1]), price[2])
        keep, more_cost, more_fault = _try_move(search, hot + (cold - hot) * move / moves, price[0])
        if keep:
            cost, fault = cost + more_cost, fault + more_fault
            _keep_costs(search)
        finish(edited.candidate, keep)
        finish_orders(edited.plant, edited.orders, keep)
    for route in range(len(edited.plant.machine)):
        copy(edited.orders.quantity[route], walks.quantity[p, route])


@entry
def anneal_orders(search: BatchSearch, walks: Walks, hot: float, cold: float, moves: int) -> None:
    """Each walk gets the same random numbers, so that its outcome follows from its stock alone."""
    seed = search.edited.candidate.random[0]
    for p in range(len(walks.quantity)):
        search.edited.candidate.random[0] = seed
        _walk(search, walks, p, hot, cold, moves)
