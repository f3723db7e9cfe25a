"""What a solved scenario says that a lot and a demand are worth, each product on its own."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.jit import kernel
from models.plant.plant import Plant, PlantArrays
from models.plant.schedule import production_room
from models.second_stage.description import ABSENT, SecondStage

SHARED_LIMITS = ("capacity", "overtime", "warehouse")  # the only rows in which products meet


class PricedRows(NamedTuple):
    """Where the second stage has its prices, and what else limits a lot."""

    balance: Ints  # [N, T]
    capacity: Ints  # [M, T]
    overtime: Ints  # [M, T]
    warehouse: Ints  # [1, T]
    worth: Floats  # [rows] of a dual of 1, per minute or unit
    room: Floats  # [M, T] most minutes of production
    lot_range: Floats  # [2, R, T]


class Prices(NamedTuple):
    """In the plant's own units. A pool of them has one more leading dimension."""

    unit: Floats  # [R, T] a unit made in this lot
    demand: Floats  # [N, T] a unit demanded
    held: Floats  # [N, T + 1] cost of holding a unit from the start to this period
    late: Floats  # [N, T + 1] the same for a backorder
    need: Floats  # [N, T] demand net of opening stock
    sources: Floats  # [2, N, T] scratch


def priced_rows(plant: Plant, stage: SecondStage) -> PricedRows:
    blocks = (stage.rows[name] for name in ("balance", *SHARED_LIMITS))
    worth = stage.cost_unit / stage.row_unit
    return PricedRows._make([*blocks, worth, production_room(plant), stage.lot_range])


def new_prices(plant: Plant, *pool_size: int) -> Prices:
    routes, (products, periods) = plant.route_count, plant.arrays.holding_cost.shape
    by_product, so_far = (products, periods), (products, periods + 1)
    shapes = (routes, periods), by_product, so_far, so_far, by_product, (2, *by_product)
    return Prices(*(np.zeros((*pool_size, *shape)) for shape in shapes))


@kernel
def read_prices(
    plant: PlantArrays, rows: PricedRows, y: Floats, demand: Floats, minutes: Floats, prices: Prices
) -> float:
    """Returns the part of a bound that comes from opening stock and safety stock."""
    products, periods = demand.shape
    constant = 0.0
    for i in range(products):
        left = plant.opening_stock[i]
        for t in range(periods):
            prices.demand[i, t] = y[rows.balance[i, t]] * rows.worth[rows.balance[i, t]]
        for t in range(periods):
            holding, row = plant.holding_cost[i, t], rows.warehouse[0, t]
            if row != ABSENT:
                holding -= min(y[row], 0.0) * rows.worth[row]
            later = prices.demand[i, t + 1] if t + 1 < periods else 0.0
            shortfall = max(holding + prices.demand[i, t] - later, 0.0)
            shortfall = min(shortfall, plant.safety_cost[i, t])
            prices.held[i, t + 1] = prices.held[i, t] + holding - shortfall
            prices.late[i, t + 1] = prices.late[i, t] + plant.backorder_cost[i, t] + shortfall
            left -= demand[i, t]
            prices.need[i, t], left = max(-left, 0.0), max(left, 0.0)
            constant += shortfall * plant.safety_stock[i, t] + left * (holding - shortfall)

    for route in range(len(plant.machine)):
        machine = plant.machine[route]
        share = plant.regular_share[machine]
        for t in range(periods):
            time = minutes[route, t] * rows.worth[rows.capacity[machine, t]]
            cost = plant.regular_cost[route] - time * y[rows.capacity[machine, t]]
            overtime, row = plant.overtime_cost[route], rows.overtime[machine, t]
            if row != ABSENT:
                overtime -= time * min(y[row], 0.0)
            if row != ABSENT or plant.overtime_limit[machine, t] > 0:
                cost = min(cost, share * cost + (1 - share) * overtime)
            prices.unit[route, t] = cost
    return constant
