"""Order quantities that can be edited and rolled back. A lot's number is route x T + period."""

from typing import NamedTuple

from models.arrays import Floats, Ints
from models.kernels.bill_lines import BillLines
from models.kernels.jit import inlined, kernel
from models.kernels.search.candidate import add_to, listed
from models.plant.plant import PlantArrays

LESS, UNCHANGED = -1, -2


class Orders(NamedTuple):
    quantity: Floats  # [R, T]
    arrivals: Floats  # [N, T] good units
    edited: Ints  # the count, then each edited lot
    old_quantity: Floats  # by place in `edited`
    cells: Ints  # the count, then each cell with an edited lot or sequence
    products: Ints  # the count, then each product whose stock that changes
    least: Floats  # [R] units of a lot that owes its minimum, in whole multiples
    most: Floats  # [R, T] likewise
    minutes: Floats  # [R, T] per unit
    bill: BillLines
    used: Floats  # [N, T] by parents
    wanted_in: Ints  # [N] the period in which this move takes more of it, or LESS, or UNCHANGED


@inlined
def list_once(counted: Ints, entry: int) -> None:
    for other in listed(counted):
        if other == entry:
            return
    add_to(counted, entry)


@inlined
def add_units(plant: PlantArrays, orders: Orders, route: int, t: int, started: float) -> None:
    product = plant.product[route]
    arrival = t + plant.lead_time[product]
    if arrival < len(orders.arrivals[product]):
        orders.arrivals[product, arrival] += started * plant.good_share[product, t]
    for k in range(orders.bill.first[product], orders.bill.first[product + 1]):
        orders.used[orders.bill.product[k], t] += started * orders.bill.units[k]


@kernel
def set_quantity(plant: PlantArrays, orders: Orders, route: int, t: int, quantity: float) -> None:
    periods, product = orders.quantity.shape[1], plant.product[route]
    add_to(orders.edited, route * periods + t)
    orders.old_quantity[orders.edited[0]] = orders.quantity[route, t]
    more, orders.quantity[route, t] = quantity - orders.quantity[route, t], quantity
    add_units(plant, orders, route, t, more)
    list_once(orders.cells, plant.machine[route] * periods + t)
    list_once(orders.products, product)
    for part in orders.bill.product[orders.bill.first[product] : orders.bill.first[product + 1]]:
        list_once(orders.products, part)
        orders.wanted_in[part] = t if more > 0 else max(orders.wanted_in[part], LESS)


@inlined
def finish_orders(plant: PlantArrays, orders: Orders, keep: bool) -> None:
    for k in range(0 if keep else orders.edited[0], 0, -1):
        route, t = divmod(orders.edited[k], orders.quantity.shape[1])
        add_units(plant, orders, route, t, orders.old_quantity[k] - orders.quantity[route, t])
        orders.quantity[route, t] = orders.old_quantity[k]
    for product in listed(orders.products):
        orders.wanted_in[product] = UNCHANGED
    orders.edited[0] = orders.cells[0] = orders.products[0] = 0
