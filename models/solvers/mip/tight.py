"""The model for one scenario, with rows that no schedule needs but that raise its linear bound.

For a component, they speak of its echelon stock and demand.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo

from models.plant.echelon import echelon
from models.plant.plant import FOREVER
from models.pricing.floor import netted
from models.solvers.mip.model import PyomoModel, Rows

_WINDOW = 6  # periods that a row looks ahead or back; longer ones rarely bind


class TightModel(PyomoModel):
    def rules(self) -> list[Any]:
        model = self.pyomo
        model.place.domain = pyo.Reals
        for name in ("carried", "started"):
            model.add_component(name, pyo.Var(self.products, self.periods, bounds=(0, None)))
        model.late_share = pyo.Var(self.products, self.periods, bounds=(0, 1))
        for name in ("echelon_stock", "echelon_backlog"):
            model.add_component(name, pyo.Var(self.products, self.periods, bounds=(0, None)))
        self.echelon = echelon(self.plant, self.scenarios)
        life = np.where(self.plant.is_component, FOREVER, self.arrays.shelf_life)
        lasting = self.plant._replace(arrays=self.arrays._replace(shelf_life=life))
        net = netted(lasting, self.echelon.demand[0])
        self.need, self.left = net.need.tolist(), net.left.tolist()
        # Where a receipt may serve a backlog, stock does not tell what lots have made.
        self.plain = np.flatnonzero(~net.overlaps.any(axis=1)).tolist()
        return [
            *super().rules(),
            self.setups_by_product,
            self.one_visit,
            self.echelon_balance,
            self.stock_covers_periods_without_setup,
            self.backlog_lasts_until_a_setup,
        ]

    def stock(self, i: int, t: int) -> Any:
        model = self.pyomo
        return model.echelon_stock[i, t] if self.parents_of[i] else model.inventory[i, t, 0]

    def backlog(self, i: int, t: int) -> Any:
        model = self.pyomo
        return model.echelon_backlog[i, t] if self.parents_of[i] else model.backorder[i, t, 0]

    def echelon_balance(self) -> Rows:
        """It is short only by its own backlog, and by what that of its parents would hold."""
        last, lead = self.periods[-1], self.arrays.lead_time.tolist()
        for i, t, _ in self.cells(np.flatnonzero(self.plant.is_component).tolist()):
            before = (
                self.stock(i, t - 1) - self.backlog(i, t - 1) if t else self.net_stock(i, -1, 0)
            )
            added = self.arrivals(i, t, 0) - self.echelon.demand.item(0, i, t)
            yield before + added == self.stock(i, t) - self.backlog(i, t)
            yield self.backlog(i, t) <= self.pyomo.backorder[i, t, 0] + sum(
                self.echelon.per_unit.item(p, i) * self.backlog(p, min(t + lead[p], last))
                for p in self.parents_of[i]
            )

    def setups_by_product(self) -> Rows:
        """By the period in which their lots arrive."""
        model = self.pyomo
        for i, arrival, _ in self.cells(self.products):
            t = arrival - int(self.arrays.lead_time[i])
            routes = self.routes_of[i] if t >= 0 else []
            kept = [r for r in routes if t and not self.is_clean[r]]
            yield model.carried[i, arrival] == sum(self.is_first(r, t) for r in kept)
            yield model.started[i, arrival] == sum(
                self.changed_to(r, t) if r in kept else self.can_run(r, t) for r in routes
            )

    def one_visit(self) -> Rows:
        """Equation (11) implies these for whole schedules, but hardly for fractional ones."""
        model, arcs = self.pyomo, set(self.arcs)
        for t in self.periods:
            yield from (self.can_run(r, t) <= 1 for r in self.routes)
            for i, j in self.arcs:
                if i < j and (j, i) in arcs:
                    yield model.changeover[i, j, t] + model.changeover[j, i, t] <= 1

    def stock_covers_periods_without_setup(self) -> Rows:
        """Demand met on time with no setup since `first` comes from the stock held before it."""
        model = self.pyomo
        for i, first, _ in self.cells(self.plain):
            made_earlier = self.stock(i, first - 1) - self.left[i][first - 1] if first else 0
            setups, covered = model.carried[i, first], 0
            for t in self.periods[first : first + _WINDOW]:
                setups = setups + model.started[i, t]
                if self.need[i][t]:
                    covered = covered + self.need[i][t] * (1 - model.late_share[i, t] - setups)
                    yield made_earlier >= covered

    def backlog_lasts_until_a_setup(self) -> Rows:
        model = self.pyomo
        for i, last, _ in self.cells(self.plain):
            waiting = 0
            for t in reversed(self.periods[max(0, last + 1 - _WINDOW) : last + 1]):
                since = self.periods[t + 1 : last + 1]
                setups = sum(model.started[i, k] for k in since)
                if since:
                    setups = setups + model.carried[i, t + 1]
                if self.need[i][t]:
                    waiting = waiting + self.need[i][t] * (model.late_share[i, t] - setups)
                    yield self.backlog(i, last) >= waiting
