"""Everything certain about a request, as arrays."""

from collections.abc import Iterable
from typing import Annotated, NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.plant.axes import Axes, Rule, declared, select

FOREVER = 2**31  # a shelf life that outlasts the horizon


class PlantArrays(NamedTuple):
    """A route is one product on one machine. Each machine's routes are adjacent.

    Each purchased product has a supplier: a machine of its own, with time enough, that comes after
    the real ones and is in no result.
    """

    holding_cost: Annotated[Floats, Axes("NT")]  # less the value of final stock in the last period
    backorder_cost: Annotated[Floats, Axes("NT")]  # plus that of final backlog in the last period
    opening_stock: Annotated[Floats, Axes("N")]  # negative for a backlog
    receipts: Annotated[Floats, Axes("NT"), Rule(unused=0)]
    lead_time: Annotated[Ints, Axes("N"), Rule(unused=0)]
    good_share: Annotated[Floats, Axes("NT"), Rule(unused=1)]  # its mean, by the period of the lot
    shelf_life: Annotated[Ints, Axes("N"), Rule(unused=FOREVER)]
    scrap_cost: Annotated[Floats, Axes("N")]
    safety_stock: Annotated[Floats, Axes("NT")]
    safety_cost: Annotated[Floats, Axes("NT"), Rule(unused=0)]  # 0 where there is no safety stock
    lot_step: Annotated[Floats, Axes("N")]  # of orders, 0 for any; lots with foresight ignore it
    components: Annotated[Floats, Axes("NN"), Rule(unused=0)]  # by parent, for each unit started
    level: Annotated[Ints, Axes("N")]  # 0 for a product with no parent, and above all its parents'
    warehouse: Annotated[Floats, Axes("T"), Rule(unused=np.inf)]
    # Final stock in pieces from zero outwards, each with a credit per unit. The credits fall, and
    # none exceeds holding_cost + backorder_cost. Both are 0 before the last period.
    end_worth: Annotated[Floats, Axes("PNT"), Rule(unused=0)]
    end_width: Annotated[Floats, Axes("PNT")]

    first_route: Annotated[Ints, Axes("M", points_to="R")]
    last_route: Annotated[Ints, Axes("M", points_to="R")]
    capacity: Annotated[Floats, Axes("MT")]  # regular minutes after mean downtime
    breaks_down: Annotated[Flags, Axes("M"), Rule(unused=False)]  # so its capacity is uncertain
    starts_clean: Annotated[Flags, Axes("M"), Rule(unused=False)]
    is_supplier: Annotated[Flags, Axes("M")]
    overtime_limit: Annotated[Floats, Axes("MT")]  # minutes; infinite where only the ratio limits
    regular_share: Annotated[Floats, Axes("M")]  # least share of a lot made in regular time
    min_utilization: Annotated[Floats, Axes("M"), Rule(unused=0)]
    longest_sequence: Annotated[Ints, Axes("M")]
    initial_route: Annotated[Ints, Axes("M", points_to="R")]  # -1 for a free choice

    machine: Annotated[Ints, Axes("R", points_to="M")]
    product: Annotated[Ints, Axes("R", points_to="N")]
    minutes_per_unit: Annotated[Floats, Axes("R")]
    regular_cost: Annotated[Floats, Axes("R")]
    overtime_cost: Annotated[Floats, Axes("R")]
    min_lot: Annotated[Floats, Axes("R"), Rule(unused=0)]
    max_lot: Annotated[Floats, Axes("R"), Rule(unused=np.inf)]
    blocked: Annotated[Flags, Axes("RT"), Rule(unused=False)]
    pinned_place: Annotated[Ints, Axes("RT")]  # place in a pinned sequence, or -1
    pinned: Annotated[Flags, Axes("MT"), Rule(unused=False)]
    # Infinite where forbidden. The diagonal is for a first lot, and 0 unless the machine is clean.
    changeover_minutes: Annotated[Floats, Axes("RR")]
    changeover_cost: Annotated[Floats, Axes("RR")]


class Plant(NamedTuple):
    """The figures and the names that go with them."""

    periods: tuple[str, ...]
    products: tuple[str, ...]
    machines: tuple[str, ...]
    arrays: PlantArrays
    with_calendar: frozenset[str] = frozenset()  # machines

    @property
    def period_count(self) -> int:
        return len(self.periods)

    @property
    def route_count(self) -> int:
        return len(self.arrays.machine)

    @property
    def line_count(self) -> int:
        """The machines that are no suppliers."""
        return len(self.machines) - int(np.count_nonzero(self.arrays.is_supplier))

    @property
    def is_component(self) -> Flags:
        """[N]"""
        return self.arrays.level > 0

    @property
    def has_components(self) -> bool:
        return bool(self.arrays.level.any())

    def routes(self, machine: int) -> range:
        return range(self.arrays.first_route[machine], self.arrays.last_route[machine] + 1)

    def rules_in_use(self) -> set[str]:
        rules = declared(PlantArrays, Rule).items()
        return {name for name, rule in rules if (getattr(self.arrays, name) != rule.unused).any()}

    @property
    def perishes(self) -> Flags:
        """[N] whether any of it can be scrapped within the horizon."""
        return self.arrays.shelf_life < self.period_count

    def product_of(self, route: int) -> str:
        return self.products[int(self.arrays.product[route])]

    def route_of(self, machine: int) -> dict[str, int]:
        """By the name of each product that the machine makes."""
        return {self.product_of(route): route for route in self.routes(machine)}

    def has_overtime(self, machine: int) -> bool:
        return bool(self.arrays.overtime_limit[machine].any())

    def unit_costs(self) -> Floats:
        """[2, R] in regular time alone, and with all the overtime that the machine allows."""
        arrays = self.arrays
        has_overtime = arrays.overtime_limit.any(axis=1)
        share = np.where(has_overtime, arrays.regular_share, 1.0)[arrays.machine]
        mixed = share * arrays.regular_cost + (1 - share) * arrays.overtime_cost
        return np.array([arrays.regular_cost, mixed])

    def pin(self, machine: int, period: int) -> tuple[int, ...]:
        """The pinned sequence, or nothing."""
        place = self.arrays.pinned_place[:, period]
        return tuple(sorted((r for r in self.routes(machine) if place[r] >= 0), key=place.item))

    def first_lot_starts(self, machine: int, period: int) -> bool:
        """Whether a sequence's first product owes its minimum lot. A freely chosen first setup
        does, unless the machine starts shut down."""
        arrays = self.arrays
        is_chosen = period == 0 and arrays.initial_route[machine] < 0 < arrays.capacity[machine, 0]
        return bool(is_chosen or arrays.starts_clean[machine])

    def usual_good_share(self) -> Floats:
        """[N] over the periods that give any good units, or 1 if none does."""
        shares, count = self.arrays.good_share, np.count_nonzero(self.arrays.good_share, axis=1)
        return np.where(count > 0, shares.sum(axis=1) / np.maximum(count, 1), 1.0)

    def in_good_units(self) -> "Plant":
        """For estimates: the same plant, as if it made only the usual good share of each lot."""
        arrays, by_product = self.arrays, self.usual_good_share()
        share = by_product[arrays.product]
        good = arrays._replace(
            good_share=np.ones_like(arrays.good_share),
            lot_step=arrays.lot_step * by_product,
            components=arrays.components / by_product[:, None],
            minutes_per_unit=arrays.minutes_per_unit / share,
            regular_cost=arrays.regular_cost / share,
            overtime_cost=arrays.overtime_cost / share,
            min_lot=arrays.min_lot * share,
            max_lot=arrays.max_lot * share,
        )
        return self._replace(arrays=good)

    def within(self, periods: slice) -> "Plant":
        """A part of the horizon, with no opening stock."""
        part = select(self.arrays, {"T": np.arange(periods.start, periods.stop)})
        arrays = part._replace(opening_stock=np.zeros(len(self.products)))
        return self._replace(periods=self.periods[periods], arrays=arrays)

    def sum_by_machine(self, by_route: Floats) -> Floats:
        """[..., R, T] to [..., M, T]."""
        return np.add.reduceat(by_route, self.arrays.first_route, axis=-2)

    def sum_by_product(self, by_route: Floats) -> Floats:
        """[..., R, T] to [..., N, T]."""
        total = np.zeros((*by_route.shape[:-2], len(self.products), by_route.shape[-1]))
        for route, product in enumerate(self.arrays.product):
            total[..., product, :] += by_route[..., route, :]
        return total

    def least_by_product(self, by_route: Floats) -> Floats:
        """[R] to [N]."""
        least = np.full(len(self.products), np.inf)
        np.minimum.at(least, self.arrays.product, by_route)
        return least

    def capacity_name(self, machine: int) -> str:
        """What a message calls the input that gives its minutes."""
        return "shift time" if self.machines[machine] in self.with_calendar else "capacity_minutes"

    def where(self, machine: int, period: int) -> str:
        return f"Machine '{self.machines[machine]}', period '{self.periods[period]}'"

    def sequence_text(self, routes: Iterable[int]) -> str:
        return " > ".join(map(self.product_of, routes)) or "an empty sequence"
