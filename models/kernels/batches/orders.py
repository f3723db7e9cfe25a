"""Order quantities that can be edited and rolled back. A lot's number is route x T + period."""

from typing import NamedTuple

from models.arrays import Floats, Ints
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import add_to, listed
from models.plant.plant import PlantArrays


class Orders(NamedTuple):
    quantity: Floats  # [R, T]
    made: Floats  # [N, T]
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


@kernel
def set_quantity(plant: PlantArrays, orders: Orders, route: int, t: int, quantity: float) -> None:
    periods, product = orders.made.shape[1], plant.product[route]
    add_to(orders.edited, route * periods + t)
    orders.old_quantity[orders.edited[0]] = orders.quantity[route, t]
    orders.made[product, t] += quantity - orders.quantity[route, t]
    orders.quantity[route, t] = quantity
    list_once(orders.cells, plant.machine[route] * periods + t)
    list_once(orders.products, product)


@inlined
def finish_orders(plant: PlantArrays, orders: Orders, keep: bool) -> None:
    for k in range(0 if keep else orders.edited[0], 0, -1):
        route, t = divmod(orders.edited[k], orders.made.shape[1])
        orders.made[plant.product[route], t] += orders.old_quantity[k] - orders.quantity[route, t]
        orders.quantity[route, t] = orders.old_quantity[k]
    orders.edited[0] = orders.cells[0] = orders.products[0] = 0
