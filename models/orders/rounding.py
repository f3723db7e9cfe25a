"""Turns planned quantities into whole multiples in one pass, keeping the rules where it can."""

import numpy as np

from models.arrays import Floats
from models.orders.window import Window
from models.plant.schedule import CLOSED, STARTED, production_room
from models.plant.stock import delayed
from models.plant.units import SLACK, round_down, round_up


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
    """`planned` is [P, R, periods], for the window's first periods."""
    arrays, rounding, firm = window.plant.arrays, _Rounding(window), np.zeros_like(planned)
    for t in range(planned.shape[-1]):
        made = window.plant.sum_by_product(planned[..., t : t + 1])[..., 0]
        arrivals = made * arrays.good_share[:, t] + arrays.receipts[:, t]
        rounding.stock += arrivals - window.demand[..., t]
        for machine, by_period in enumerate(window.sequences):
            routes = [r for r in by_period[t] if window.setups.state[r, t] != CLOSED]
            firm[:, routes, t] = rounding.sequence(machine, t, routes, planned[:, routes, t])
    return firm


class _Rounding:
    def __init__(self, window: Window) -> None:
        self._window, self._arrays, self._steps = window, window.plant.arrays, window.steps
        self._least, self._most = owed_units(window), whole_range(window)[1]
        self._room = production_room(window.plant, window.setups.minutes) * (1 + 1e-9)
        self._up_from = _remainders_worth_a_step(window)
        self.stock = np.zeros_like(window.demand[..., 0])  # by the plan, with what is on its way
        self._ahead = np.zeros_like(self.stock)  # units made beyond the plan

    def sequence(self, machine: int, t: int, routes: list[int], planned: Floats) -> Floats:
        """One sequence's lots [P, lots]."""
        arrays, products, step = self._arrays, self._arrays.product[routes], self._steps[routes]
        minutes, least, most = (
            x[routes, t] for x in (self._window.minutes, self._least, self._most)
        )
        wanted = np.maximum(planned - self._ahead[:, products], 0)
        lots = np.clip(round_down(wanted, step), least, most)
        spare = self._room[machine, t] - lots @ minutes
        # Rounding a minimum lot up takes time from the others.
        for k in reversed(range(len(routes) if (spare < 0).any() else 0)):
            cut = np.clip(round_up(-spare / minutes[k], step[k]), 0, lots[:, k] - least[k])
            lots[:, k] -= cut
            spare += cut * minutes[k]
        self._ahead[:, products] += lots - planned

        busy = arrays.min_utilization[machine] * arrays.capacity[machine, t] * (1 - 1e-9)
        may_spare = self._room[machine, t] + self._window.setups.minutes[machine, t] - busy
        pays = wanted - lots > step * self._up_from[routes, t]
        more = step * pays
        all_fit = (lots + more <= most).all() and (more @ minutes <= spare).all()
        if all_fit and arrays.warehouse[t] == np.inf:  # so their order does not matter
            lots, spare, pays = lots + more, spare - more @ minutes, pays & False
            self._ahead[:, products] += more
        order = np.argsort(-arrays.backorder_cost[products, t] / minutes, kind="stable")
        for must_fill in (False, True):
            for k in order if (spare > may_spare if must_fill else pays).any() else []:
                filling = round_up(np.maximum(spare - may_spare, 0) / minutes[k], step[k])
                more = filling if must_fill else step[k] * pays[:, k]
                fits = np.minimum(spare / minutes[k], most[k] - lots[:, k])
                fits = np.maximum(np.minimum(fits, self._space(products[k], t)), 0)
                more = np.minimum(more, round_down(fits, step[k]))
                lots[:, k] += more
                self._ahead[:, products[k]] += more
                spare -= more * minutes[k]
        return lots

    def _space(self, product: int, t: int) -> Floats | float:
        """[P] more units of the product that the warehouse can take."""
        if self._arrays.warehouse[t] == np.inf:
            return np.inf
        net = self.stock + self._ahead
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
    return delayed(
        np.where(is_smooth, 0.5, np.maximum(share, SLACK)), -arrays.lead_time[product], 1
    )
