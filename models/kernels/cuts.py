"""Lifted Benders cuts from the prices of solved scenarios. docs/methods.md derives them.

With capacity, overtime and the warehouse priced, each unit of demand simply buys from the cheapest
open lot. With demand priced too, each lot is a small knapsack of its own. The result bounds every
schedule's cost for any prices at all, so a cut's validity does not rest on the simplex method.
"""

from typing import NamedTuple

from models.arrays import Bytes, Floats
from models.kernels.jit import entry, kernel
from models.kernels.prices import PricedRows, Prices, read_prices
from models.kernels.state import copy
from models.plant.plant import PlantArrays
from models.plant.schedule import CARRIED, CLOSED, STARTED


class Solved(NamedTuple):
    """Some scenarios under one schedule."""

    state: Bytes  # [R, T]
    probability: Floats  # [S]
    demand: Floats  # [S, N, T]
    minutes: Floats  # [S, R, T] per unit
    good_share: Floats  # [S, N, T]
    duals: Floats  # [S, rows]


@kernel
def _carry(held: Floats, late: Floats, made: int, due: int) -> float:
    """Cost of stock or backlog between making a unit and its demand."""
    return float(held[due] - held[made] if due >= made else late[made] - late[due])


@kernel
def _add_lots(
    plant: PlantArrays, rows: PricedRows, prices: Prices, solved: Solved, s: int, lot: Floats
) -> float:
    """Returns what all demand is worth."""
    periods, total = prices.need.shape[1], 0.0
    weight, minutes = solved.probability[s], solved.minutes[s]
    end, pieces = prices.end, prices.end.shape[1]
    for i in range(len(prices.need)):
        for k in range(periods):
            never_made = prices.late[i, periods] - prices.late[i, k]
            prices.demand[i, k] = min(prices.demand[i, k], never_made)
            total += prices.need[i, k] * prices.demand[i, k]
        for p in range(pieces):
            total += end[i, p, 0] * min(prices.demand[i, periods], end[i, p, 1])

    for route in range(len(plant.machine)):
        i = plant.product[route]
        need, worth, held, late = prices.need[i], prices.demand[i], prices.held[i], prices.late[i]
        for t in range(periods):
            least, most = rows.lot_range[0, route, t], rows.lot_range[1, route, t]
            most = min(most, rows.room[plant.machine[route], t] / minutes[route, t])
            arrival, good = t + plant.lead_time[i], solved.good_share[s, i, t]
            if arrival >= periods or good == 0:
                value = most * min(prices.unit[route, t], 0.0)
                lot[CARRIED, route, t] += weight * value
                lot[STARTED, route, t] += weight * (value + least * max(prices.unit[route, t], 0))
                continue
            unit, least, most = prices.unit[route, t] / good, least * good, most * good
            surplus = unit + held[periods] - held[arrival]  # of a unit that is never demanded
            # Two bounds on the knapsack: take every gain, or fill it at the best margin.
            level = min(surplus, 0.0)
            value, best = 0.0, surplus
            for k in range(periods):
                margin = unit - worth[k] + _carry(held, late, arrival, k)
                if need[k] > 0:
                    best = min(best, margin)
                    value += need[k] * min(margin - level, 0.0)
            for p in range(pieces):
                margin = surplus - min(worth[periods], end[i, p, 1])
                if end[i, p, 0] > 0:
                    best = min(best, margin)
                    value += end[i, p, 0] * min(margin - level, 0.0)
            value = max(value + most * level, most * min(best, 0.0))
            lot[CARRIED, route, t] += weight * value
            lot[STARTED, route, t] += weight * (value + least * max(best, 0.0))
    return total


@kernel
def _raise_demand_prices(
    plant: PlantArrays, rows: PricedRows, prices: Prices, solved: Solved, s: int
) -> None:
    """Prices each demand at its second cheapest source, so that closing the cheapest costs money.

    The cut stays exact at this schedule, unless a lot has a minimum or is held at a maximum of its
    own: such products are left alone.
    """
    periods, state, minutes = prices.need.shape[1], solved.state, solved.minutes[s]
    dues = periods + (prices.end.shape[1] > 0)  # final stock is due after the last period
    first, second = prices.sources[0], prices.sources[1]
    for i in range(len(first)):
        for k in range(periods):
            first[i, k] = second[i, k] = prices.late[i, periods] - prices.late[i, k]
        first[i, periods] = second[i, periods] = prices.end[i, 0, 1] if dues > periods else 0.0
    for route in range(len(plant.product)):
        i = plant.product[route]
        held, late = prices.held[i], prices.late[i]
        for t in range(periods - plant.lead_time[i]):
            good = solved.good_share[s, i, t]
            if state[route, t] != CLOSED and good * rows.room[plant.machine[route], t] > 0:
                for k in range(dues):
                    cost = prices.unit[route, t] / good
                    cost += _carry(held, late, t + plant.lead_time[i], k)
                    second[i, k] = min(second[i, k], max(first[i, k], cost))
                    first[i, k] = min(first[i, k], cost)
    for route, i in enumerate(plant.product):
        for t in range(periods - plant.lead_time[i]):
            least, most = rows.lot_range[0, route, t], rows.lot_range[1, route, t]
            worth = solved.good_share[s, i, t] * prices.demand[i, t + plant.lead_time[i]]
            gains = state[route, t] != CLOSED and prices.unit[route, t] < worth
            if least > 0 or (
                gains and most < rows.room[plant.machine[route], t] / minutes[route, t]
            ):
                copy(prices.demand[i], second[i])
                break
    for i in range(len(first)):
        copy(second[i], prices.demand[i])


@entry
def add_lifted_terms(
    plant: PlantArrays, rows: PricedRows, solved: Solved, prices: Prices, lot: Floats
) -> float:
    """Adds to `lot` [3, R, T], and returns the cut's constant without the shared limits."""
    constant = 0.0
    for s in range(len(solved.probability)):
        weight, minutes = solved.probability[s], solved.minutes[s]
        opening = read_prices(plant, rows, solved.duals[s], solved.demand[s], minutes, prices)
        _raise_demand_prices(plant, rows, prices, solved, s)
        constant += weight * (opening + _add_lots(plant, rows, prices, solved, s, lot))
    return constant
