"""The components that parents can take, period by period, even if all own demand has to wait."""

import numpy as np

from models.arrays import Floats
from models.plant.bills import by_level, lateness
from models.plant.plant import Plant
from models.plant.units import round_down

_ROUNDING = 1e-9


def own_inflow(plant: Plant, count: int) -> Floats:
    """[count, N, T] the opening stock and the receipts."""
    inflow = np.tile(plant.arrays.receipts, (count, 1, 1))
    inflow[..., 0] += np.maximum(plant.arrays.opening_stock, 0)
    return inflow


class Store:
    """Follows P futures. Lots are [P, R] and good shares [P, N], for the present period."""

    def __init__(self, plant: Plant, inflow: Floats) -> None:
        """`inflow` [P, N, T] arrives whatever the lots are."""
        self._plant, self._arrays, self._period = plant, plant.arrays, 0
        self._arriving = np.pad(inflow, ((0, 0), (0, 0), (0, plant.arrays.lead_time.max())))
        self._held = np.zeros(inflow.shape[:2])
        self._product_of = np.eye(len(plant.products))[plant.arrays.product]
        urgency = lateness(plant)[plant.arrays.product, 0]
        dearest_first = np.argsort(-urgency, kind="stable")
        self._levels = [
            dearest_first[np.isin(plant.arrays.product[dearest_first], products)]
            for products in reversed(list(by_level(plant)))
        ]

    def allowed(
        self, wanted: Floats, good: Floats, first: Floats | float = 0, in_steps: bool = False
    ) -> Floats:
        """As much of the lots as there are components for. The units `first` go before the rest,
        and then the lots whose lateness costs most."""
        arrays, lots = self._arrays, wanted.copy()
        there = self._held + self._arriving[..., self._period]
        at_once, owed = good * (arrays.lead_time == 0), np.minimum(wanted, first)
        for routes in self._levels:
            needed = lots[:, routes] @ self._product_of[routes] @ arrays.components
            is_short = (needed * (1 - _ROUNDING) > there).any(axis=0) & needed.any(axis=0)
            rivals = routes[arrays.components[arrays.product[routes]] @ is_short > 0]
            lots[:, rivals], left = 0, there.copy()
            for part in (owed, wanted - owed):
                for route in rivals[part[:, rivals].any(axis=0)].tolist():
                    lots[:, route] += self._take(left, route, part[:, route], in_steps)
            started = lots[:, routes] @ self._product_of[routes]
            there = there + started * at_once - started @ arrays.components
        return lots

    def _take(self, left: Floats, route: int, wanted: Floats, in_steps: bool) -> Floats:
        product = self._arrays.product[route]
        parts = np.flatnonzero(units := self._arrays.components[product])
        most = (left[:, parts] / units[parts]).min(axis=1).clip(min=0)
        most_in_steps = round_down(most, self._arrays.lot_step[product] * in_steps, _ROUNDING)
        lot = np.where(wanted * (1 - _ROUNDING) <= most, wanted, most_in_steps)
        left[:, parts] -= lot[:, None] * units[parts]
        return lot

    def advance(self, made: Floats, good: Floats) -> None:
        arrays, now, started = self._arrays, self._period, made @ self._product_of
        self._arriving[:, np.arange(len(arrays.level)), now + arrays.lead_time] += started * good
        self._held = self._held + self._arriving[..., now] - started @ arrays.components
        if self._plant.perishes.any():
            is_fresh = now - np.arange(now + 1) < arrays.shelf_life[:, None]
            self.keep((self._arriving[..., : now + 1] * is_fresh).sum(axis=-1))
        self._period += 1

    def keep(self, most: Floats) -> None:
        """[P, N]; the rest has been delivered or scrapped."""
        self._held = np.minimum(self._held, np.maximum(most, 0))


def rationed(plant: Plant, inflow: Floats, wanted: Floats, first: Floats | None = None) -> Floats:
    """Orders [P, R, first periods], cut in whole steps to the components of mean good shares."""
    if not plant.has_components:
        return wanted
    store, lots = Store(plant, inflow), np.empty_like(wanted)
    for t, good in enumerate(plant.arrays.good_share.T[: wanted.shape[-1]]):
        owed = 0.0 if first is None else first[:, t]
        lots[..., t] = store.allowed(wanted[..., t], good, owed, in_steps=True)
        store.advance(lots[..., t], good)
    return lots
