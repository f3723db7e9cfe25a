"""Turns planned quantities into whole multiples in one pass, keeping the rules where it can."""

import numpy as np

from models.arrays import Floats
from models.orders.supply import can_run
from models.orders.window import Window
from models.plant.bills import by_level, taken
from models.plant.schedule import CLOSED, STARTED, production_room
from models.plant.stock import delayed
from models.plant.store import rationed
from models.plant.units import SLACK, round_down, round_up

_SPECK = 1e-9


def whole_range(window: Window) -> tuple[Floats, Floats]:
    """[R, T] the fewest units of a STARTED lot, and the most of any, in whole multiples."""
    least, most = window.stage.lot_range
    return round_up(least, window.steps[:, None]), round_down(most, window.steps[:, None])


def owed_units(window: Window) -> Floats:
    """[R, T] the minimum lots in whole multiples. Where they do not fit, the last ones give way."""
    owed = np.minimum(*whole_range(window)) * (window.setups.state == STARTED)
    room = production_room(window.plant, window.setups.minutes) * (1 + 1e-9)
    excess = window.plant.sum_by_machine(owed * window.minutes) - room
    for machine, t in np.argwhere(excess > 0).tolist():
        for route in reversed(window.sequences[machine][t]):
            units = max(excess[machine, t], 0) / window.minutes[route, t]
            cut = min(float(round_up(units, window.steps[route])), owed[route, t])
            owed[route, t] -= cut
            excess[machine, t] -= cut * window.minutes[route, t]
    return np.asarray(owed)


def whole_lots(window: Window, planned: Floats) -> Floats:
    """`planned` is [P, R, periods], for the window's first periods.

    Parents go first, so that their components can be rounded up to what they then take.
    """
    plant, rounding, firm = window.plant, _Rounding(window), planned.copy()
    arrays, count = plant.arrays, planned.shape[-1]
    for products in by_level(plant):
        is_own = np.isin(arrays.product, products)
        added = plant.sum_by_product(firm) * arrays.good_share[:, :count]
        added += arrays.receipts[:, :count] - window.demand[..., :count]
        more, others = 0 * added, np.zeros((len(firm), len(plant.machines), count))
        if plant.has_components:
            added -= taken(plant, firm)
            more = _more_for_parents(window, taken(plant, firm - planned))
            others = plant.sum_by_machine(firm * (window.minutes[:, :count] * ~is_own[:, None]))
        stock, rounding.ahead[:], firm[:, is_own] = added.cumsum(axis=-1), 0, 0
        is_open = (is_own[:, None] & (window.setups.state != CLOSED)).T.tolist()
        for t in range(count):
            rounding.stock = stock[..., t]
            rounding.ahead[:, products] -= more[:, products, t]
            for machine, by_period in enumerate(window.sequences):
                if routes := [r for r in by_period[t] if is_open[t][r]]:
                    firm[:, routes, t] = rounding.sequence(
                        machine, t, routes, planned[:, routes, t], others[:, machine, t]
                    )
    return rationed(plant, window.inflow, firm, rounding.least)


def _more_for_parents(window: Window, beyond_plan: Floats) -> Floats:
    """[P, N, periods] units to start, so that each lot lasts until the next one arrives."""
    plant, count = window.plant, beyond_plan.shape[-1]
    arrival = np.minimum(np.arange(count) + plant.arrays.lead_time[:, None], count - 1)
    so_far = np.take_along_axis(beyond_plan.cumsum(axis=-1), arrival[None], axis=-1)
    has_lot = plant.sum_by_product(can_run(plant, window.setups)) > 0
    for t in range(count - 2, -1, -1):
        so_far[..., t] = np.maximum(
            so_far[..., t], np.where(has_lot[:, t + 1], -np.inf, so_far[..., t + 1])
        )
    return np.asarray(np.diff(so_far, prepend=0.0) / plant.usual_good_share()[:, None])


class _Rounding:
    def __init__(self, window: Window) -> None:
        self._window, self._arrays, self._steps = window, window.plant.arrays, window.steps
        self.least, self._most = owed_units(window), whole_range(window)[1]
        self._room = production_room(window.plant, window.setups.minutes) * (1 + 1e-9)
        self._up_from = _remainders_worth_a_step(window)
        self.stock = np.zeros_like(window.demand[..., 0])  # by the plan, with what is on its way
        self.ahead = np.zeros_like(self.stock)  # units made beyond the plan

    def sequence(
        self, machine: int, t: int, routes: list[int], planned: Floats, busy_otherwise: Floats
    ) -> Floats:
        """Lots [P, lots] of one sequence, whose other lots take `busy_otherwise` [P] minutes."""
        arrays, products, step = self._arrays, self._arrays.product[routes], self._steps[routes]
        minutes, least, most = (
            x[routes, t] for x in (self._window.minutes, self.least, self._most)
        )
        wanted = np.maximum(planned - self.ahead[:, products], 0)
        lots = np.clip(round_down(wanted, step), least, most)
        spare = self._room[machine, t] - busy_otherwise - lots @ minutes
        # Rounding a minimum lot up takes time from the others.
        for k in reversed(range(len(routes) if (spare < 0).any() else 0)):
            cut = np.clip(round_up(-spare / minutes[k], step[k]), 0, lots[:, k] - least[k])
            lots[:, k] -= cut
            spare += cut * minutes[k]
        self.ahead[:, products] += lots - planned

        busy = arrays.min_utilization[machine] * arrays.capacity[machine, t] * (1 - 1e-9)
        may_spare = self._room[machine, t] + self._window.setups.minutes[machine, t] - busy
        pays = wanted - lots > step * self._up_from[routes, t]
        more = step * pays
        all_fit = (lots + more <= most).all() and (more @ minutes <= spare).all()
        if all_fit and arrays.warehouse[t] == np.inf:  # so their order does not matter
            lots, spare, pays = lots + more, spare - more @ minutes, pays & False
            self.ahead[:, products] += more
        order = np.argsort(-arrays.backorder_cost[products, t] / minutes, kind="stable")
        for must_fill in (False, True):
            for k in order if (spare > may_spare if must_fill else pays).any() else []:
                filling = round_up(np.maximum(spare - may_spare, 0) / minutes[k], step[k])
                more = filling if must_fill else step[k] * pays[:, k]
                fits = np.minimum(spare / minutes[k], most[k] - lots[:, k])
                fits = np.maximum(np.minimum(fits, self._space(products[k], t)), 0)
                more = np.minimum(more, round_down(fits, step[k]))
                lots[:, k] += more
                self.ahead[:, products[k]] += more
                spare -= more * minutes[k]
        return lots

    def _space(self, product: int, t: int) -> Floats | float:
        """[P] more units of the product that the warehouse can take."""
        if self._arrays.warehouse[t] == np.inf:
            return np.inf
        net = self.stock + self.ahead
        stored = np.maximum(net, 0).sum(axis=1)
        return np.asarray(self._arrays.warehouse[t] - stored + np.maximum(-net[:, product], 0))


def _remainders_worth_a_step(window: Window) -> Floats:
    """[R, T] as a share of the step: a remainder above it costs more late than the surplus does."""
    arrays, curves, product = window.plant.arrays, window.curves, window.plant.arrays.product
    surplus, good = curves.holding[product], window.plant.usual_good_share()[product]
    surplus[:, -1] += arrays.regular_cost / good - arrays.end_worth[:1, product, -1].sum(axis=0)
    share = surplus / np.maximum(curves.holding + curves.backlog, 1e-300)[product]
    # Where stock varies by much of a step, its cost is smooth and the nearest multiple is best.
    is_smooth = 2 * window.spread[product] > window.steps[:, None]
    share = np.where(is_smooth, 0.5, np.maximum(share, SLACK))
    share[window.plant.is_component[product]] = _SPECK  # or a parent would lose a whole step
    return delayed(share, -arrays.lead_time[product], 1)
