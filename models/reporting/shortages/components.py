"""Which component keeps a plan from making more of a parent."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.bills import by_level
from models.plant.plant import Plant
from models.plant.stock import on_arrival
from models.reporting.shortages import reasons
from models.reporting.shortages.load import exceeds
from models.reporting.shortages.obstacles import Obstacle, Survey


class Lack(NamedTuple):
    path: tuple[int, ...]  # from the parent down to the component
    period: int  # in which that is needed
    limit: str  # what keeps more of it from being there; empty if nothing does
    is_capacity: bool = False


def missing_at_every_level(plant: Plant, missing: Floats) -> Floats:
    """[N, T] by the period of the lot: the backlog, and the components that it would take."""
    total, per_good_unit = missing.copy(), plant.in_good_units().arrays.components
    for parents in list(by_level(plant))[:-1]:
        total += per_good_unit[parents].T @ on_arrival(plant, total)[parents]
    return on_arrival(plant, total)


class Components:
    def __init__(self, found: Survey, stock: Floats) -> None:
        """`stock` [N, T] is that of the orders, at the forecast."""
        self._found, self._plant, self._stock = found, found.load.plant, stock
        self._spare = np.minimum.accumulate(stock[:, ::-1], axis=1)[:, ::-1]
        self._nearest: dict[int, tuple[Ints, ...]] = {}

    def lack(self, parent: int, period: int, units: float) -> Lack | None:
        """For more units started in this period. One that cannot be had is named first."""
        arrays, first, seen = self._plant.arrays, None, {parent}
        waiting: list[tuple[tuple[int, ...], int, float]] = [((parent,), period, units)]
        while waiting:
            path, when, started = waiting.pop(0)
            for part in np.flatnonzero(arrays.components[path[-1]]).tolist():
                needed = started * arrays.components[path[-1], part]
                if part in seen or not exceeds(needed, self._spare[part, when]):
                    continue
                seen.add(part)
                first = first or Lack((*path, part), when, "")
                if exceeds(needed, self._stock[part, when]):
                    if (lack := self._limited((*path, part), when)).limit:
                        return lack
                    more = needed - max(self._stock[part, when], 0)
                    waiting.append(((*path, part), when - arrays.lead_time[part], more))
        return first

    def _limited(self, path: tuple[int, ...], period: int) -> Lack:
        plant, part = self._plant, path[-1]
        if (start := period - plant.arrays.lead_time[part]) < 0:
            return Lack(path, period, reasons.lead_time(plant, part))
        if part not in self._nearest:
            self._nearest[part] = self._found.nearest(np.flatnonzero(plant.arrays.product == part))
        obstacle, way, route, when = (int(figure[start]) for figure in self._nearest[part])
        if obstacle == Obstacle.NONE:
            return Lack(path, period, "")
        limit = reasons.limited(reasons.Case(self._found, (way, route, when)), obstacle, start)
        return Lack(path, period, limit, reasons.LIMITS[obstacle].reason == "capacity")

    def message(self, lack: Lack) -> str:
        parent, *between, part = (f"'{self._plant.products[product]}'" for product in lack.path)
        through = f" (by way of {' > '.join(between)})" * bool(between)
        choice = f"The plan finds lateness cheaper. Raise the backorder_cost of {parent}."
        when, why = self._plant.periods[lack.period], lack.limit or choice
        need = f"More of {parent} would need more {part}{through} in {when}."
        return f"{need} {why[0].upper()}{why[1:]}"
