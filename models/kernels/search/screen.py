"""Rules out most moves with no linear program, by a lower bound on what they cost.

At the current prices of capacity, each product is an uncapacitated problem of its own, and the
changed ones are solved again. A parent pays the current prices of its components. For a component,
and for a plant where none of this holds, the duals give a weaker bound.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Bytes, Floats, Ints
from models.kernels.jit import inlined
from models.kernels.prices import PricedRows, Prices, read_prices
from models.kernels.search.candidate import listed
from models.kernels.search.changes import Changes
from models.kernels.search.reprice import Programs, lots_change, minutes_change
from models.kernels.state import basis_at
from models.plant.plant import PlantArrays
from models.plant.schedule import CLOSED, STARTED

_FIRST_LOOK = 8  # scenarios after which a hopeless move is dropped unscreened on the rest


class Screen(NamedTuple):
    by_product: bool
    first_of_product: Ints  # as in `Choices`
    routes_by_product: Ints
    rows: PricedRows
    demand: Floats  # [S, N, T]
    minutes: Floats  # [S, R, T] per unit
    good_share: Floats  # [S, N, T]
    setup_share: Floats  # [S, M, T]
    prices: Prices  # a pool
    costs: Floats  # [S, N] of each product at those prices
    cost_unit: float


@inlined
def _product_cost(screen: Screen, plant: PlantArrays, state: Bytes, s: int, i: int) -> float:
    pool, least, most = screen.prices, screen.rows.lot_range[0], screen.rows.lot_range[1]
    need, held, late, worth = pool.need[s, i], pool.held[s, i], pool.late[s, i], pool.demand[s, i]
    periods, price, total = len(need), pool.sources[0, 0, 0], 0.0
    price[:] = np.inf
    for k in range(screen.first_of_product[i], screen.first_of_product[i + 1]):
        route = screen.routes_by_product[k]
        for t in range(periods):
            if state[route * periods + t] != CLOSED and most[route, t] > 0:
                unit, arrival = pool.unit[s, route, t], min(t + plant.lead_time[i], periods)
                good = screen.good_share[s, i, t] if arrival < periods else 0.0
                if state[route * periods + t] == STARTED and unit > good * worth[arrival]:
                    owed = least[route, t] * screen.setup_share[s, plant.machine[route], t]
                    total += (unit - good * worth[arrival]) * owed
                    unit = good * worth[arrival]
                surplus = unit + good * (held[periods] - held[arrival])
                if surplus < 0:
                    total += surplus * most[route, t]
                    unit -= surplus
                if good > 0:
                    price[arrival] = min(price[arrival], unit / good)
    for t in range(1, periods):
        price[t] = min(price[t], price[t - 1] + held[t] - held[t - 1])
    final = price[periods - 1] + held[periods] - held[periods - 1]
    for p in range(pool.end.shape[2]):
        total += pool.end[s, i, p, 0] * min(final, pool.end[s, i, p, 1])
    later = 0.0
    for t in range(periods - 1, -1, -1):
        later = min(price[t], later + late[t + 1] - late[t])
        total += need[t] * later
    return total


@inlined
def price_products(screen: Screen, plant: PlantArrays, state: Bytes, s: int, y: Floats) -> None:
    unit, demand, held, late, need, end, sources = screen.prices
    prices = Prices(unit[s], demand[s], held[s], late[s], need[s], end[s], sources[s])
    read_prices(plant, screen.rows, y, screen.demand[s], screen.minutes[s], prices)
    for i in range(len(plant.opening_stock)):
        screen.costs[s, i] = _product_cost(screen, plant, state, s, i)


@inlined
def least_change(
    screen: Screen,
    plant: PlantArrays,
    programs: Programs,
    changes: Changes,
    allowed: float,
    offset: int,
) -> float:
    """In scaled cost, or infinity if the change will hardly be `allowed`."""
    size, total, plain_sum, squares = len(programs.weight), 0.0, 0.0, 0.0
    by_product = screen.by_product
    for i in listed(changes.products):
        by_product &= plant.level[i] == 0
    for seen in range(1, size + 1):
        s = (seen + offset) % size
        change = minutes_change(programs, programs.bases.y[s], changes, False)
        if by_product:
            for i in listed(changes.products):
                cost = _product_cost(screen, plant, changes.state, s, i)
                change += (cost - screen.costs[s, i]) / screen.cost_unit
        else:
            change += lots_change(programs, basis_at(programs.bases, s), changes, False)
        programs.screened[s] = change
        total += programs.weight[s] * change
        plain_sum, squares = plain_sum + change, squares + change * change
        if seen % _FIRST_LOOK == 0 and seen < size:
            mean = plain_sum / seen
            if mean - 3 * np.sqrt(max(squares / seen - mean * mean, 0.0) / seen) > allowed:
                return np.inf
    return total
