"""Where else a lot's units could be made, and whether the plant's costs let that be free."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Flags
from models.plant.plant import Plant
from models.plant.schedule import Sequence
from models.pricing.floor import to_horizon

Lot = tuple[int, int]  # route and period
_REACH = 3  # periods by which a lot may move


class Move(NamedTuple):
    dropped: set[Lot]
    added: set[Lot]


class Substitutes:
    """Only a guess at what is worth pricing: it knows neither demand nor spare capacity."""

    def __init__(self, plant: Plant) -> None:
        self._plant, arrays = plant, plant.arrays
        self._routes = [np.flatnonzero(arrays.product == n) for n in range(len(plant.products))]
        self._holding = np.pad(np.abs(arrays.holding_cost).cumsum(axis=1), ((0, 0), (1, 0)))
        self._waiting = np.pad(arrays.backorder_cost.cumsum(axis=1), ((0, 0), (1, 0)))
        unit = arrays.regular_cost[:, None]
        is_forced = (arrays.min_lot > 0) | (arrays.min_utilization[arrays.machine] > 0)
        # [R, T] lots whose units nobody may miss.
        self._optional: Flags = (to_horizon(arrays.backorder_cost)[arrays.product] <= unit) | (
            is_forced[:, None] & (to_horizon(arrays.holding_cost)[arrays.product] + unit <= 0)
        )

    def moves(
        self, lot: Lot, by_period: tuple[Sequence, ...], used: Flags, are_free: bool
    ) -> Iterator[Move]:
        """Ways to do without a lot of the machine that runs `by_period`: the free ones, or the
        rest. Its changeover goes only if the lots that carry its setup on go too."""
        (route, period), near = lot, list(self._near(lot))
        if not used[lot]:
            return
        free = [other for other in near if self._is_free(lot, other)]
        run = {lot}
        for later in range(period + 1, min(period + _REACH + 1, len(by_period))):
            if by_period[later][:1] != (route,):
                break
            run |= {(route, later)} if used[route, later] else set()
        for dropped in [{lot}, run] if len(run) > 1 else [{lot}]:
            others = [other for other in near if other not in dropped]
            if are_free == (self._optional[lot] or any(used[o] for o in free if o in others)):
                yield Move(dropped, set())
            for other in others:
                is_beside = other[1] == period
                added = {(other[0], when) for _, when in dropped} if is_beside else {other}
                if (other in free) == are_free and not all(used[new] for new in added):
                    yield Move(dropped, added)

    def _near(self, lot: Lot) -> Iterator[Lot]:
        """The product's other lots, scheduled or not, the closest first."""
        arrays, (route, period) = self._plant.arrays, lot
        for shift in sorted(range(-_REACH, _REACH + 1), key=abs):
            if 0 <= (when := period + shift) < self._plant.period_count:
                for other in self._routes[arrays.product[route]].tolist():
                    if (other, when) != lot and not arrays.blocked[other, when]:
                        yield other, when

    def _is_free(self, lot: Lot, other: Lot) -> bool:
        """Whether a unit costs the same from either."""
        arrays, (route, period), (other_route, when) = self._plant.arrays, lot, other
        carrying = (self._holding if when < period else self._waiting)[arrays.product[route]]
        is_same = arrays.regular_cost[other_route] == arrays.regular_cost[route]
        return bool(is_same and carrying[when] == carrying[period])

    def spare(self, used: Flags) -> Iterator[Lot]:
        """Lots that could all go together, each leaving its units to one that stays."""
        arrays = self._plant.arrays
        for product, routes in enumerate(self._routes):
            has_free_period = not (
                arrays.holding_cost[product, :-1].all() and arrays.backorder_cost[product].all()
            )
            if len(routes) == 1 and not has_free_period:
                continue
            staying: list[Lot] = []
            for period, place in np.argwhere(used[routes].T).tolist():
                lot = int(routes[place]), period
                if any(self._is_free(lot, other) for other in staying[-len(routes) :]):
                    yield lot
                else:
                    staying.append(lot)
