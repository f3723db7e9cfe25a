"""What a solved scenario says that a lot and a demand are worth, each product on its own."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.bill_lines import BillLines, bill_lines
from models.kernels.jit import inlined, kernel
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
    bill: BillLines


class Prices(NamedTuple):
    """In the plant's own units. A pool of them has one more leading dimension."""

    unit: Floats  # [R, T] a unit started in this lot
    demand: Floats  # [N, T + 1] a unit demanded, and last a unit of final stock
    held: Floats  # [N, T + 1] cost of holding a unit from the start to this period
    late: Floats  # [N, T + 1] the same for a backorder
    need: Floats  # [N, T] demand net of opening stock and receipts
    end: Floats  # [N, P, 2] each piece of final stock: its width net of opening stock, its worth
    sources: Floats  # [2, N, T + 1] scratch


def priced_rows(plant: Plant, stage: SecondStage) -> PricedRows:
    blocks = (stage.rows[name] for name in ("balance", *SHARED_LIMITS))
    worth = stage.cost_unit / stage.row_unit
    bill = bill_lines(plant.arrays.components)
    return PricedRows._make([*blocks, worth, production_room(plant), stage.lot_range, bill])


def new_prices(plant: Plant, *pool_size: int) -> Prices:
    routes, (pieces, products, periods) = plant.route_count, plant.arrays.end_worth.shape
    by_product, so_far = (products, periods), (products, periods + 1)
    end = products, pieces, 2
    shapes = (routes, periods), so_far, so_far, so_far, by_product, end, (2, *so_far)
    return Prices(*(np.zeros((*pool_size, *shape)) for shape in shapes))


@inlined
def _worth_above(plant: PlantArrays, i: int, t: int, level: float) -> float:
    """The credit for the next unit of final stock."""
    for p in range(len(plant.end_worth)):
        level -= plant.end_width[p, i, t]
        if level < 0:
            return float(plant.end_worth[p, i, t])
    return 0.0


@inlined
def _credit_up_to(plant: PlantArrays, i: int, t: int, level: float, most: float) -> float:
    """For this much final stock, at no more than `most` a unit."""
    credit = 0.0
    for p in range(len(plant.end_worth)):
        credit += min(max(level, 0.0), plant.end_width[p, i, t]) * min(
            plant.end_worth[p, i, t], most
        )
        level -= plant.end_width[p, i, t]
    return credit


@inlined
def _read_end(plant: PlantArrays, i: int, left: float, prices: Prices) -> float:
    """Each piece of final stock is credited in full, and becomes a demand that costs its worth if
    never made. Pricing it like safety stock would let a lot earn that worth on all its room."""
    last, credit = prices.need.shape[1] - 1, 0.0
    holding = prices.held[i, last + 1] - prices.held[i, last]
    prices.demand[i, last + 1] = prices.demand[i, last] + holding
    for p in range(len(plant.end_worth)):
        width, worth = plant.end_width[p, i, last], plant.end_worth[p, i, last]
        prices.end[i, p, 0], prices.end[i, p, 1] = max(width - left, 0.0), worth
        left, credit = max(left - width, 0.0), credit + width * worth
    return credit


@kernel
def read_prices(
    plant: PlantArrays, rows: PricedRows, y: Floats, demand: Floats, minutes: Floats, prices: Prices
) -> float:
    """Returns the part of a bound that comes from opening, safety and final stock."""
    products, periods = demand.shape
    constant = 0.0
    for i in range(products):
        left, is_owing = plant.opening_stock[i], False
        for t in range(periods):
            prices.demand[i, t] = y[rows.balance[i, t]] * rows.worth[rows.balance[i, t]]
        for t in range(periods):
            holding, row = plant.holding_cost[i, t], rows.warehouse[0, t]
            if row != ABSENT:
                holding -= min(y[row], 0.0) * rows.worth[row]
            later = prices.demand[i, t + 1]
            if t + 1 == periods:
                later = _worth_above(plant, i, t, plant.safety_stock[i, t])
            shortfall = max(holding + prices.demand[i, t] - later, 0.0)
            shortfall = min(shortfall, plant.safety_cost[i, t])
            left += plant.receipts[i, t] - demand[i, t]
            prices.need[i, t], left = max(-left, 0.0), max(left, 0.0)
            is_owing |= prices.need[i, t] > 0
            kept, late = holding - shortfall, plant.backorder_cost[i, t] + shortfall
            prices.held[i, t + 1] = prices.held[i, t] + kept
            if is_owing and left > 0:  # a receipt may stand in for a lot that is late
                later = prices.demand[i, t + 1] if t + 1 < periods else 0.0
                most = kept - _worth_above(plant, i, t, left)
                late = -min(max(later - prices.demand[i, t], -late), most)
                constant += _credit_up_to(plant, i, t, left, kept + late)
                kept = -late
            prices.late[i, t + 1] = prices.late[i, t] + late
            constant += shortfall * plant.safety_stock[i, t] + left * kept
        constant -= _read_end(plant, i, left, prices)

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
        for k in range(
            rows.bill.first[plant.product[route]], rows.bill.first[plant.product[route] + 1]
        ):
            for t in range(periods):
                prices.unit[route, t] += rows.bill.units[k] * prices.demand[rows.bill.product[k], t]
    return constant
