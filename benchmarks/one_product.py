"""The least expected cost of one product without foresight, by dynamic programming.

Its state is the stock by age and the lots on their way. It shares no code with the planner.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple


class OneProduct(NamedTuple):
    """Demand, good shares and downtime are equally likely values, which keep units whole."""

    demand: Sequence[int]
    capacity: int
    lead_time: int = 0
    shelf_life: int | None = None
    good_share: Sequence[float] = (1,)
    downtime: Sequence[float] = (0,)
    step: int = 1
    periods: int = 6
    opening: int = 0
    holding: float = 1
    backorder: float = 12
    unit: float = 3
    scrap: float = 2

    def request(self) -> dict[str, Any]:
        def drawn(values: Sequence[float]) -> dict[str, Any]:
            return {"distribution": "empirical", "values": list(values)}

        item = {
            "id": "A",
            "demand": drawn(self.demand),
            "holding_cost": self.holding,
            "backorder_cost": self.backorder,
            "regular_cost": self.unit,
            "scrap_cost": self.scrap,
            "initial_inventory": self.opening,
            "lead_time": self.lead_time,
            "shelf_life_periods": self.shelf_life,
            "good_share": drawn(self.good_share),
            "lot_multiple": self.step,
        }
        line = {
            "id": "line",
            "capacity_minutes": self.capacity,
            "downtime_share": drawn(self.downtime),
            "minutes_per_unit": {"A": 1},
        }
        labels = [f"T{t + 1}" for t in range(self.periods)]
        return {"periods": labels, "products": [item], "machines": [line]}

    def best_cost(self) -> float:
        outcomes = list(product(self.demand, self.good_share, self.downtime))
        largest = min(self.capacity, 3 * max(self.demand))

        @cache
        def best(t: int, stock: tuple[int, ...], coming: tuple[int, ...]) -> float:
            if t == self.periods:
                return 0.0
            lots = range(0, largest + 1, self.step)
            return min(sum(cost(t, stock, coming, q, *o) for o in outcomes) for q in lots) / len(
                outcomes
            )

        def cost(
            t: int,
            stock: tuple[int, ...],
            coming: tuple[int, ...],
            lot: int,
            demand: int,
            good: float,
            down: float,
        ) -> float:
            made = min(lot, round(self.capacity * (1 - down)))
            arriving, *later = *coming, made
            left, scrapped = self._aged(t, stock, round(arriving * good), demand)
            net = sum(left)
            now = self.unit * made + self.scrap * scrapped
            now += max(self.holding * net, -self.backorder * net)
            return now + best(t + 1, left, tuple(later))

        return best(0, (), (0,) * self.lead_time)

    def _aged(
        self, t: int, stock: tuple[int, ...], arrivals: int, demand: int
    ) -> tuple[tuple[int, ...], int]:
        """The stock by age, oldest first, and then the backlog, as a negative; and the scrap."""
        arrivals += self.opening * (t == 0)
        if self.shelf_life is None:
            return (sum(stock) + arrivals - demand,), 0
        *kept, backlog = stock or (0,)
        ages, demand = [*kept, arrivals], demand - backlog
        for age, units in enumerate(ages):
            ages[age], demand = max(units - demand, 0), max(demand - units, 0)
        scrapped = ages.pop(0) if len(ages) > self.shelf_life else 0
        return (*ages, -demand), scrapped
