"""Rules out most moves with no linear program.

At the current prices of capacity, each product is an uncapacitated problem of its own. Solving the
changed products again gives a lower bound on what a move costs.
"""

import numpy as np

from models.arrays import Bytes, Floats
from models.kernels.cuts import Prices
from models.kernels.jit import inlined
from models.kernels.search.moves import Choices
from models.plant.schedule import CLOSED, STARTED


@inlined
def prices_at(pool: Prices, s: int) -> Prices:
    return Prices(
        pool.unit[s], pool.demand[s], pool.held[s], pool.late[s], pool.need[s], pool.sources[s]
    )


@inlined
def product_cost(
    choices: Choices, min_lot: Floats, most: Floats, prices: Prices, state: Bytes, product: int
) -> float:
    """`most` [R, T] bounds each lot."""
    need, held, late = prices.need[product], prices.held[product], prices.late[product]
    periods, price = len(need), prices.sources[0, 0]
    total = 0.0
    price[:] = np.inf
    for k in range(choices.first_of_product[product], choices.first_of_product[product + 1]):
        route = choices.routes_by_product[k]
        for t in range(periods):
            if state[route, t] != CLOSED and most[route, t] > 0:
                unit = prices.unit[route, t]
                if state[route, t] == STARTED and unit > prices.demand[product, t]:
                    total += (unit - prices.demand[product, t]) * min_lot[route]
                    unit = prices.demand[product, t]
                surplus = unit + held[periods] - held[t]
                if surplus < 0:
                    total += surplus * most[route, t]
                    unit -= surplus
                price[t] = min(price[t], unit)
    for t in range(1, periods):
        price[t] = min(price[t], price[t - 1] + held[t] - held[t - 1])
    later = 0.0
    for t in range(periods - 1, -1, -1):
        later = min(price[t], later + late[t + 1] - late[t])
        total += need[t] * later
    return total
