"""Benders cuts from the prices of solved scenarios. docs/methods.md derives them.

With capacity, overtime and the warehouse priced, each unit of demand simply buys from the cheapest
open lot. With demand priced too, each lot is a small knapsack of its own. The result bounds every
schedule's cost for any prices at all, so a cut's validity does not rest on the simplex method.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bytes, Floats
from models.kernels.jit import entry, kernel
from models.kernels.lots import bends_a_rule, load_scenario, load_schedule
from models.kernels.simplex import solve
from models.kernels.state import Basis, LinearProgram, basis_at, copy
from models.plant.plant import PlantArrays
from models.plant.schedule import CARRIED, CLOSED, STARTED
from models.pricing.recourse import ABSENT, Recourse

CONSTANT, COST, BENT, UNSOLVED = 0, 1, 2, 3  # places in `Cut.totals`


class Cut(NamedTuple):
    """Recourse cost >= constant + sum of `minute` x changeover minutes + sum of `lot` by state."""

    totals: Floats  # [4]
    minute: Floats  # [M, T]
    lot: Floats  # [3, R, T]


class Prices(NamedTuple):
    """What one scenario's solution says that things are worth, in the plant's own units."""

    unit: Floats  # [R, T] a unit made in this lot
    demand: Floats  # [N, T] a unit demanded
    held: Floats  # [N, T + 1] cost of holding a unit from the start to this period
    late: Floats  # [N, T + 1] the same for a backorder
    need: Floats  # [N, T] demand net of opening stock
    sources: Floats  # [2, N, T] scratch


def new_cut(plant: PlantArrays) -> Cut:
    return Cut(np.zeros(4), np.zeros_like(plant.capacity), np.zeros((3, *plant.blocked.shape)))


def new_prices(plant: PlantArrays) -> Prices:
    products, periods = plant.holding_cost.shape
    return Prices(
        unit=np.zeros(plant.blocked.shape),
        demand=np.zeros((products, periods)),
        held=np.zeros((products, periods + 1)),
        late=np.zeros((products, periods + 1)),
        need=np.zeros((products, periods)),
        sources=np.zeros((2, products, periods)),
    )


@kernel
def carry(held: Floats, late: Floats, made: int, due: int) -> float:
    """Cost of stock or backlog between making a unit and its demand."""
    return float(held[due] - held[made] if due >= made else late[made] - late[due])


@kernel
def read_prices(
    plant: PlantArrays,
    recourse: Recourse,
    y: Floats,
    demand: Floats,
    minutes: Floats,
    prices: Prices,
) -> float:
    """Returns the part of the bound that comes from opening stock and safety stock."""
    products, periods = plant.holding_cost.shape
    constant = 0.0
    unit, cost_unit = recourse.row_unit, recourse.cost_unit
    for i in range(products):
        left = plant.opening_stock[i]
        for t in range(periods):
            prices.demand[i, t] = y[i * periods + t] * cost_unit / unit[i * periods]
        for t in range(periods):
            holding = plant.holding_cost[i, t]
            if recourse.warehouse_row != ABSENT:
                row = recourse.warehouse_row + t
                holding -= min(y[row], 0.0) * cost_unit / unit[row]
            later = prices.demand[i, t + 1] if t + 1 < periods else 0.0
            shortfall = min(
                max(holding + prices.demand[i, t] - later, 0.0), plant.safety_cost[i, t]
            )
            prices.held[i, t + 1] = prices.held[i, t] + holding - shortfall
            prices.late[i, t + 1] = prices.late[i, t] + plant.backorder_cost[i, t] + shortfall
            left -= demand[i * periods + t]
            prices.need[i, t], left = max(-left, 0.0), max(left, 0.0)
            constant += shortfall * plant.safety_stock[i, t] + left * (holding - shortfall)

    for route in range(len(plant.machine)):
        machine = plant.machine[route]
        share, overtime_row = plant.regular_share[machine], recourse.overtime_row[machine]
        for t in range(periods):
            row = (products + machine) * periods + t
            time = minutes[route * periods + t] * cost_unit / unit[row]
            cost = plant.regular_cost[route] - time * y[row]
            if recourse.overtime_column[route] != ABSENT:
                overtime = plant.overtime_cost[route]
                if overtime_row != ABSENT:
                    overtime -= time * min(y[overtime_row + t], 0.0)
                cost = min(cost, share * cost + (1 - share) * overtime)
            prices.unit[route, t] = cost
    return constant


@kernel
def _add_priced_limits(
    plant: PlantArrays, recourse: Recourse, y: Floats, weight: float, cut: Cut
) -> None:
    products, periods = plant.holding_cost.shape
    for t in range(periods):
        for machine in range(len(plant.capacity)):
            row = (products + machine) * periods + t
            price = weight * y[row] * recourse.cost_unit / recourse.row_unit[row]
            binding_share = 1.0 if price < 0 else plant.min_utilization[machine]
            cut.totals[CONSTANT] += price * binding_share * plant.capacity[machine, t]
            cut.minute[machine, t] -= price
        for machine in range(len(plant.capacity) + 1):
            is_machine = machine < len(plant.capacity)
            first = recourse.overtime_row[machine] if is_machine else recourse.warehouse_row
            if first != ABSENT:
                price = weight * min(y[first + t], 0.0) * recourse.cost_unit
                cut.totals[CONSTANT] += price * recourse.rhs[first + t]


@kernel
def _add_lots(
    plant: PlantArrays, prices: Prices, room: Floats, minutes: Floats, weight: float, cut: Cut
) -> None:
    periods = prices.need.shape[1]
    for i in range(len(prices.need)):
        for k in range(periods):
            never_made = prices.late[i, periods] - prices.late[i, k]
            prices.demand[i, k] = min(prices.demand[i, k], never_made)
            cut.totals[CONSTANT] += weight * prices.need[i, k] * prices.demand[i, k]

    for route in range(len(plant.machine)):
        i = plant.product[route]
        need, worth, held, late = prices.need[i], prices.demand[i], prices.held[i], prices.late[i]
        for t in range(periods):
            most = room[plant.machine[route], t] / minutes[route * periods + t]
            unit = prices.unit[route, t]
            surplus = unit + held[periods] - held[t]  # of a unit that is never demanded
            # Two bounds on the knapsack: take every gain, or fill it at the best margin.
            level = min(surplus, 0.0)
            value, best = 0.0, surplus
            for k in range(periods):
                margin = unit - worth[k] + carry(held, late, t, k)
                if need[k] > 0:
                    best = min(best, margin)
                    value += need[k] * min(margin - level, 0.0)
            value = max(value + most * level, most * min(best, 0.0))
            cut.lot[CARRIED, route, t] += weight * value
            cut.lot[STARTED, route, t] += weight * (value + plant.min_lot[route] * max(best, 0.0))


@kernel
def _raise_demand_prices(plant: PlantArrays, prices: Prices, state: Bytes, room: Floats) -> None:
    """Prices each demand at its second cheapest source, so that closing the cheapest costs money.

    The cut stays exact at this schedule, except under a minimum lot: such products are left alone.
    """
    periods = prices.need.shape[1]
    first, second = prices.sources[0], prices.sources[1]
    for i in range(len(first)):
        for k in range(periods):
            first[i, k] = second[i, k] = prices.late[i, periods] - prices.late[i, k]
    for route in range(len(plant.product)):
        i = plant.product[route]
        held, late = prices.held[i], prices.late[i]
        for t in range(periods):
            if state[route, t] != CLOSED and room[plant.machine[route], t] > 0:
                for k in range(periods):
                    cost = prices.unit[route, t] + carry(held, late, t, k)
                    second[i, k] = min(second[i, k], max(first[i, k], cost))
                    first[i, k] = min(first[i, k], cost)
    for route in range(len(plant.product)):
        if plant.min_lot[route] > 0:
            copy(prices.demand[plant.product[route]], second[plant.product[route]])
    for i in range(len(first)):
        copy(second[i], prices.demand[i])


@entry
def add_scenarios(
    plant: PlantArrays,
    recourse: Recourse,
    lp: LinearProgram,
    pool: Basis,
    prices: Prices,
    room: Floats,
    state: Bytes,
    changeover_minutes: Floats,
    whole_lots: Floats,
    probability: Floats,
    demand: Floats,
    minutes: Floats,
    statuses: Bytes,
    cut: Cut,
) -> None:
    """Solves some scenarios, each from its own last basis, and adds their cost and cut."""
    basis = basis_at(pool, len(pool.x) - 1)
    load_schedule(plant, recourse, lp, state, changeover_minutes, whole_lots)
    for s in range(len(probability)):
        load_scenario(recourse, basis, demand[s], minutes[s])
        copy(statuses[s], basis.status)
        if not solve(lp, basis):
            cut.totals[UNSOLVED] += 1
            basis.y[:] = 0
        copy(basis.status, statuses[s])
        weight = probability[s]
        cut.totals[COST] += weight * (basis.objective[0] * recourse.cost_unit + recourse.fixed_cost)
        cut.totals[BENT] += bends_a_rule(lp, basis, recourse.first_penalty_column)
        constant = read_prices(plant, recourse, basis.y, demand[s], minutes[s], prices)
        cut.totals[CONSTANT] += weight * constant
        _add_priced_limits(plant, recourse, basis.y, weight, cut)
        _raise_demand_prices(plant, prices, state, room)
        _add_lots(plant, prices, room, minutes[s], weight, cut)
