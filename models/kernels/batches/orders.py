"""Order quantities that can be edited and rolled back. A lot's number is route x T + period."""

from typing import NamedTuple

from models.arrays import Floats, Ints
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import add_to, listed
from models.plant.plant import PlantArrays


class Orders(NamedTuple):
    quantity: Floats  # [R, T]
    arrivals: Floats  # [N, T] good units
    edited: Ints  # the count, then each edited lot
    old_quantity: Floats  # by place in `edited`
    cells: Ints  # the count, then each cell with an edited lot or sequence
    products: Ints  # the count, then each product with an edited lot
    least: Floats  # [R] units of a lot that owes its minimum, in whole multiples
    most: Floats  # [R, T] likewise
    minutes: Floats  # [R, T] per unit


@inlined
def list_once(counted: Ints, entry: int) -> None:
    for other in listed(counted):
        if other == entry:
            return
    add_to(counted, entry)


@inlined
def add_arrival(plant: PlantArrays, orders: Orders, route: int, t: int, started: float) -> None:
    product = plant.product[route]
    arrival = t + plant.lead_time[product]
    if arrival < len(orders.arrivals[product]):
        orders.arrivals[product, arrival] += started * plant.good_share[product, t]


@kernel
def set_quantity(plant: PlantArrays, orders: Orders, route: int, t: int, quantity: float) -> None:
    periods, product = orders.quantity.shape[1], plant.product[route]
    add_to(orders.edited, route * periods + t)
    orders.old_quantity[orders.edited[0]] = orders.quantity[route, t]
    add_arrival(plant, orders, route, t, quantity - orders.quantity[route, t])
    orders.quantity[route, t] = quantity
    list_once(orders.cells, plant.machine[route] * periods + t)
    list_once(orders.products, product)


@inlined
def finish_orders(plant: PlantArrays, orders: Orders, keep: bool) -> None:
    for k in range(0 if keep else orders.edited[0], 0, -1):
        route, t = divmod(orders.edited[k], orders.quantity.shape[1])
        add_arrival(plant, orders, route, t, orders.old_quantity[k] - orders.quantity[route, t])
        orders.quantity[route, t] = orders.old_quantity[k]
    orders.edited[0] = orders.cells[0] = orders.products[0] = 0
