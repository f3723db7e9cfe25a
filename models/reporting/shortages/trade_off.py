"""What one more lot would cost, against the lateness that it would save."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.plant.units import round_down, round_up
from models.reporting.shortages.load import exceeds
from models.reporting.shortages.obstacles import Slot, Survey


class TradeOff(NamedTuple):
    slot: Slot
    quantity: float
    costs: dict[str, float]  # by what they pay for
    saved: float  # backorder and safety stock costs
    unit_periods: float  # of backlog avoided
    overflows: bool  # the warehouse, in a period after the shortage

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def pays(self) -> bool:
        return not self.overflows and bool(exceeds(self.saved, self.cost))

    @property
    def lacking(self) -> float:
        """The rise in backorder_cost at which it would break even."""
        return (self.cost - self.saved) / self.unit_periods if self.unit_periods else np.inf


def trade_off(survey: Survey, slot: Slot, late: int, stock: Floats) -> TradeOff:
    """The best of a few lot sizes for the shortage in period `late`, each either as more units or
    as units brought forward from the product's next lot. `stock` is its [paths, T] net stock."""
    load, (_, route, period) = survey.load, slot
    arrays = load.plant.arrays
    product, machine, speed = arrays.product[route], arrays.machine[route], load.speed[slot[1:]]
    step, stock = arrays.lot_step[product], stock[:, period:]
    backlog = (-stock).clip(min=0)
    good = load.good[route, period]
    wanted = backlog.sum(axis=0)[late - period :] / len(stock) / good
    most = min(survey.spare[slot] / speed, arrays.max_lot[route] - load.ordered[route, period])
    sizes = np.array([0, wanted[0] - step + 1e-3 * step, wanted[0], wanted[:3].max(), wanted.max()])
    sizes = np.minimum(round_up(sizes, step), round_down(most, step)).clip(min=survey.notable[slot])

    until, given_up, unit_saving = _next_lot(survey, product, late)
    moved = np.minimum(sizes * good, given_up)
    sizes, moved = np.append(sizes, sizes), np.append(0 * moved, moved)
    is_after = np.arange(period, load.plant.period_count) >= until
    rise = good * sizes[:, None] - moved[:, None] * is_after
    scrap, life = 0 * sizes, arrays.shelf_life[product]
    if life < stock.shape[1]:
        scrap = (rise[:, life, None] - backlog[:, life]).clip(min=0).mean(axis=1)
        rise[:, life:] -= scrap[:, None]
    after = stock + rise[:, None]
    kept = (after.clip(min=0) - stock.clip(min=0)).sum(axis=1) / len(stock)
    served = rise - kept
    saved = served @ arrays.backorder_cost[product, period:]
    if (safety_cost := arrays.safety_cost[product, period:]).any():
        safety = arrays.safety_stock[product, period:]
        saved += ((safety - stock).clip(min=0) - (safety - after).clip(min=0)).mean(1) @ safety_cost

    cell = machine, period
    regular = arrays.capacity[cell] - load.changeovers[cell] - load.work[cell]
    overtime = (sizes - (regular - survey.openings.minutes[slot]) / speed).clip(min=0)
    premium = max(arrays.overtime_cost[route] - arrays.regular_cost[route], 0)
    costs = {
        "changeovers": np.full(len(sizes), survey.openings.money[slot]),
        "holding": kept @ arrays.holding_cost[product, period:],
        "production": sizes * arrays.regular_cost[route] - moved * unit_saving,
        "overtime": overtime * premium,
        "scrap": scrap * arrays.scrap_cost[product],
    }
    unit_periods = served.sum(axis=1)
    loss = sum(costs.values()) - saved
    overflows = np.asarray(exceeds(kept, load.space[product, period:].clip(min=0)).any(axis=1))
    best = int(np.lexsort((loss / np.maximum(unit_periods, 1e-12), loss.clip(max=0), overflows))[0])
    own = {name: float(cost[best]) for name, cost in costs.items()}
    return TradeOff(slot, sizes[best], own, saved[best], unit_periods[best], overflows[best])


def _next_lot(survey: Survey, product: int, after: int) -> tuple[int, float, float]:
    """Its period, the good units that it could give up, and their cost each."""
    load, arrays = survey.load, survey.load.plant.arrays
    routes = np.flatnonzero(arrays.product == product)
    later, places = np.nonzero(load.ordered[routes, after + 1 :].T)
    if not later.size:
        return load.plant.period_count, 0.0, 0.0
    lot = routes[places[0]], after + 1 + int(later[0])
    units = round_down(max(load.ordered[lot] - load.owed[lot], 0), arrays.lot_step[product])
    return lot[1], float(units * load.good[lot]), arrays.regular_cost[lot[0]] / load.good[lot]
