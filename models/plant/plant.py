"""Everything certain about a request, as arrays."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints


class PlantArrays(NamedTuple):
    """A route is one product on one machine. Each machine's routes are adjacent."""

    holding_cost: Floats  # [N, T], less the value of final stock in the last period
    backorder_cost: Floats  # [N, T], plus the cost of final backlog in the last period
    opening_stock: Floats  # [N], negative for a backlog
    safety_stock: Floats  # [N, T]
    safety_cost: Floats  # [N, T], 0 where there is no safety stock
    warehouse: Floats  # [T], infinite without a limit

    first_route: Ints  # [M + 1]
    capacity: Floats  # [M, T], regular minutes after downtime
    overtime_limit: Floats  # [M, T], minutes; infinite where only the ratio limits it
    regular_share: Floats  # [M], least share of a lot made in regular time: 1 / (1 + alpha)
    min_utilization: Floats  # [M]
    max_lots: Ints  # [M]
    initial_route: Ints  # [M], -1 for a free choice

    machine: Ints  # [R]
    product: Ints  # [R]
    minutes_per_unit: Floats  # [R]
    regular_cost: Floats  # [R]
    overtime_cost: Floats  # [R]
    min_lot: Floats  # [R]
    blocked: Flags  # [R, T]
    pinned_place: Ints  # [R, T], place in a pinned sequence or -1
    pinned: Flags  # [M, T]
    changeover_minutes: Floats  # [R, R], infinite where forbidden
    changeover_cost: Floats  # [R, R], infinite where forbidden


_BY_PERIOD = (
    "holding_cost",
    "backorder_cost",
    "safety_stock",
    "safety_cost",
    "warehouse",
    "capacity",
    "overtime_limit",
    "blocked",
    "pinned_place",
    "pinned",
)


class Plant(NamedTuple):
    """The figures and the names that go with them."""

    periods: tuple[str, ...]
    products: tuple[str, ...]
    machines: tuple[str, ...]
    arrays: PlantArrays

    @property
    def period_count(self) -> int:
        return len(self.periods)

    @property
    def route_count(self) -> int:
        return len(self.arrays.machine)

    def routes(self, machine: int) -> range:
        return range(*self.arrays.first_route[machine : machine + 2])

    def product_of(self, route: int) -> str:
        return self.products[int(self.arrays.product[route])]

    def has_overtime(self, machine: int) -> bool:
        return bool(self.arrays.overtime_limit[machine].any())

    def pin(self, machine: int, period: int) -> tuple[int, ...]:
        """The pinned sequence, or nothing."""
        place = self.arrays.pinned_place[:, period]
        return tuple(sorted((r for r in self.routes(machine) if place[r] >= 0), key=place.item))

    def first_setup_needs_lot(self, machine: int) -> bool:
        """A freely chosen first setup owes its minimum lot, unless the machine starts shut down."""
        return bool(self.arrays.initial_route[machine] < 0 < self.arrays.capacity[machine, 0])

    def from_period(self, first: int) -> "Plant":
        """The rest of the horizon, with no opening stock."""
        later = {name: getattr(self.arrays, name)[..., first:].copy() for name in _BY_PERIOD}
        arrays = self.arrays._replace(opening_stock=np.zeros(len(self.products)), **later)
        return self._replace(periods=self.periods[first:], arrays=arrays)

    def sum_by_machine(self, by_route: Floats) -> Floats:
        """[..., R, T] to [..., M, T]."""
        return np.add.reduceat(by_route, self.arrays.first_route[:-1], axis=-2)

    def sum_by_product(self, by_route: Floats) -> Floats:
        """[..., R, T] to [..., N, T]."""
        total = np.zeros((*by_route.shape[:-2], len(self.products), by_route.shape[-1]))
        for route, product in enumerate(self.arrays.product):
            total[..., product, :] += by_route[..., route, :]
        return total

    def where(self, machine: int, period: int) -> str:
        return f"Machine '{self.machines[machine]}', period '{self.periods[period]}'"

    def sequence_text(self, routes: Iterable[int]) -> str:
        return " > ".join(map(self.product_of, routes))
