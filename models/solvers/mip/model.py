"""Equations (1)-(14) of Li & Hu (2017) for several machines, and the rules that Lotwise adds.

This is the statement of the problem: every faster method is tested against it. The paper's index i
is a route here wherever a machine is involved, and a product in the stock balances.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet

Rows = Iterator[Any]
BEFORE_START = -1


class PyomoModel:
    """Holds the Pyomo model in `pyomo`. Each rule yields its rows."""

    def __init__(self, plant: Plant, scenarios: ScenarioSet) -> None:
        self.plant, self.arrays, self.scenarios = plant, plant.arrays, scenarios
        self.periods, self.routes = range(plant.period_count), range(plant.route_count)
        self.products, self.machines = range(len(plant.products)), range(len(plant.machines))
        self.futures = range(scenarios.size)
        self.minutes = scenarios.minutes_per_unit.tolist()
        allowed = np.isfinite(self.arrays.changeover_minutes) & ~np.eye(
            len(self.routes), dtype=bool
        )
        self.arcs = [(i, j) for i, j in np.argwhere(allowed).tolist()]
        self.sources = [np.flatnonzero(column).tolist() for column in allowed.T]
        self.targets = [np.flatnonzero(row).tolist() for row in allowed]
        self.routes_of = [np.flatnonzero(self.arrays.product == i).tolist() for i in self.products]
        self.end_pieces = [(p, i) for p, i in np.argwhere(self.arrays.end_worth[..., -1]).tolist()]

        self.pyomo = pyo.ConcreteModel()
        self._add_variables()
        self.pyomo.expected_cost = pyo.Objective(expr=self.expected_cost())
        for rule in self.rules():
            rows = pyo.ConstraintList()
            self.pyomo.add_component(rule.__name__, rows)
            for row in rule():
                if not isinstance(row, bool | np.bool_):
                    rows.add(row)

    def rules(self) -> list[Any]:
        return [
            self.stock_balance,
            self.production_needs_setup,
            self.capacity_and_min_utilization,
            self.overtime_ratio,
            self.one_setup,
            self.setup_flow,
            self.no_subtours,
            self.overtime_minutes,
            self.min_lot,
            self.max_lot,
            self.max_lots_per_period,
            self.warehouse_capacity,
            self.safety_stock,
            self.useful_final_stock,
            self.blocked_periods,
            self.pinned_sequences,
        ]

    def _add_variables(self) -> None:
        """Equations (12)-(14)."""
        model, amount = self.pyomo, pyo.NonNegativeReals
        model.changeover = pyo.Var(self.arcs, self.periods, domain=pyo.Binary)  # X
        model.setup = pyo.Var(self.routes, [BEFORE_START, *self.periods], domain=pyo.Binary)  # Z
        model.place = pyo.Var(  # Y
            self.routes, self.periods, domain=pyo.Integers, bounds=(1, len(self.products))
        )
        for name in ("regular", "overtime"):
            model.add_component(
                name, pyo.Var(self.routes, self.periods, self.futures, domain=amount)
            )
        for name in ("inventory", "backorder", "shortfall"):
            variable = pyo.Var(
                self.products, self.periods, self.futures, domain=amount, dense=False
            )
            model.add_component(name, variable)
        model.useful = pyo.Var(
            self.end_pieces,
            self.futures,
            bounds=lambda _, p, i, s: (0, float(self.arrays.end_width[p, i, -1])),
        )

    def cells(self, first: range) -> Iterator[tuple[int, int, int]]:
        return ((k, t, s) for k in first for t in self.periods for s in self.futures)

    def changed_to(self, route: int, t: int) -> Any:
        return sum(self.pyomo.changeover[source, route, t] for source in self.sources[route])

    def can_run(self, route: int, t: int) -> Any:
        return self.changed_to(route, t) + self.pyomo.setup[route, t - 1]

    def made(self, route: int, t: int, s: int) -> Any:
        return self.pyomo.regular[route, t, s] + self.pyomo.overtime[route, t, s]

    def net_stock(self, product: int, t: int, s: int) -> Any:
        if t == BEFORE_START:
            return float(self.arrays.opening_stock[product])
        return self.pyomo.inventory[product, t, s] - self.pyomo.backorder[product, t, s]

    def expected_cost(self) -> Any:
        """Equation (1)."""
        model, arrays, chance = self.pyomo, self.arrays, self.scenarios.probability
        production = pyo.quicksum(
            float(chance[s] * cost[r]) * quantity[r, t, s]
            for cost, quantity in (
                (arrays.regular_cost, model.regular),
                (arrays.overtime_cost, model.overtime),
            )
            for r, t, s in self.cells(self.routes)
        )
        stock = pyo.quicksum(
            float(chance[s] * cost[i, t]) * quantity[i, t, s]
            for cost, quantity in (
                (arrays.holding_cost, model.inventory),
                (arrays.backorder_cost, model.backorder),
                (arrays.safety_cost, model.shortfall),
            )
            for i, t, s in self.cells(self.products)
            if cost[i, t]
        )
        changeovers = pyo.quicksum(
            float(arrays.changeover_cost[i, j]) * model.changeover[i, j, t]
            for i, j in self.arcs
            for t in self.periods
        )
        credit = pyo.quicksum(
            float(chance[s] * arrays.end_worth[p, i, -1]) * model.useful[p, i, s]
            for p, i in self.end_pieces
            for s in self.futures
        )
        return production + stock + changeovers - credit

    def stock_balance(self) -> Rows:
        """Equations (2) and (3)."""
        for i, t, s in self.cells(self.products):
            made = sum(self.made(route, t, s) for route in self.routes_of[i])
            demand = float(self.scenarios.demand[s, i, t])
            yield self.net_stock(i, t - 1, s) + made - demand == self.net_stock(i, t, s)

    def production_needs_setup(self) -> Rows:
        """Equation (4)."""
        for r, t, s in self.cells(self.routes):
            capacity = float(self.arrays.capacity[self.arrays.machine[r], t])
            yield self.minutes[s][r][t] * self.pyomo.regular[r, t, s] <= capacity * self.can_run(
                r, t
            )

    def capacity_and_min_utilization(self) -> Rows:
        """Equations (5) and (7)."""
        model, arrays = self.pyomo, self.arrays
        for m, t, s in self.cells(self.machines):
            busy = sum(
                self.minutes[s][r][t] * model.regular[r, t, s] for r in self.plant.routes(m)
            ) + sum(
                float(arrays.changeover_minutes[i, j]) * model.changeover[i, j, t]
                for i in self.plant.routes(m)
                for j in self.targets[i]
            )
            yield busy <= float(arrays.capacity[m, t])
            if arrays.min_utilization[m] > 0:
                yield busy >= float(arrays.min_utilization[m] * arrays.capacity[m, t])

    def overtime_ratio(self) -> Rows:
        """Equation (6)."""
        for r, t, s in self.cells(self.routes):
            if share := float(self.arrays.regular_share[self.arrays.machine[r]]):
                yield self.pyomo.overtime[r, t, s] <= (1 / share - 1) * self.pyomo.regular[r, t, s]

    def one_setup(self) -> Rows:
        """Equation (8), and the opening setup."""
        for m in self.machines:
            for t in (BEFORE_START, *self.periods):
                yield sum(self.pyomo.setup[r, t] for r in self.plant.routes(m)) == 1
            if self.arrays.initial_route[m] >= 0:
                yield self.pyomo.setup[int(self.arrays.initial_route[m]), BEFORE_START] == 1

    def setup_flow(self) -> Rows:
        """Equations (9) and (10)."""
        for r in self.routes:
            for t in self.periods:
                left = sum(self.pyomo.changeover[r, target, t] for target in self.targets[r])
                yield self.can_run(r, t) - left == self.pyomo.setup[r, t]

    def no_subtours(self) -> Rows:
        """Equation (11)."""
        model = self.pyomo
        for i, j in self.arcs:
            for t in self.periods:
                slack = len(self.products) * (1 - model.changeover[i, j, t])
                yield model.place[j, t] >= model.place[i, t] + 1 - slack

    def overtime_minutes(self) -> Rows:
        for m, t, s in self.cells(self.machines):
            limit, routes = float(self.arrays.overtime_limit[m, t]), self.plant.routes(m)
            if np.isfinite(limit) and self.arrays.regular_share[m] < 1:
                used = {r: self.minutes[s][r][t] * self.pyomo.overtime[r, t, s] for r in routes}
                yield sum(used.values()) <= limit
                yield from (used[r] <= limit * self.can_run(r, t) for r in routes)

    def min_lot(self) -> Rows:
        for r, t, s in self.cells(self.routes):
            if least := float(self.arrays.min_lot[r]):
                first = t == 0 and self.plant.first_setup_needs_lot(self.arrays.machine[r])
                owed = self.can_run(r, t) if first else self.changed_to(r, t)
                yield self.made(r, t, s) >= least * owed

    def max_lot(self) -> Rows:
        for r, t, s in self.cells(self.routes):
            if np.isfinite(most := float(self.arrays.max_lot[r])):
                yield self.made(r, t, s) <= most * self.can_run(r, t)

    def max_lots_per_period(self) -> Rows:
        for m in self.machines:
            routes, most = self.plant.routes(m), int(self.arrays.longest_sequence[m])
            if most < len(routes):
                yield from (sum(self.can_run(r, t) for r in routes) <= most for t in self.periods)

    def warehouse_capacity(self) -> Rows:
        for t in np.flatnonzero(np.isfinite(self.arrays.warehouse)).tolist():
            for s in self.futures:
                stored = sum(self.pyomo.inventory[i, t, s] for i in self.products)
                yield stored <= float(self.arrays.warehouse[t])

    def safety_stock(self) -> Rows:
        for i, t, s in self.cells(self.products):
            if self.arrays.safety_cost[i, t]:
                target = float(self.arrays.safety_stock[i, t])
                yield self.pyomo.shortfall[i, t, s] >= target - self.net_stock(i, t, s)

    def useful_final_stock(self) -> Rows:
        for i in self.products:
            if pieces := np.flatnonzero(self.arrays.end_worth[:, i, -1]).tolist():
                for s in self.futures:
                    useful = sum(self.pyomo.useful[p, i, s] for p in pieces)
                    yield useful <= self.pyomo.inventory[i, self.periods[-1], s]

    def blocked_periods(self) -> Rows:
        for r, t in np.argwhere(self.arrays.blocked).tolist():
            yield self.changed_to(r, t) == 0
            yield from (self.made(r, t, s) == 0 for s in self.futures)

    def pinned_sequences(self) -> Rows:
        for m, t in np.argwhere(self.arrays.pinned).tolist():
            pin = self.plant.pin(m, t)
            yield self.pyomo.setup[pin[0], t - 1] == 1
            yield self.pyomo.setup[pin[-1], t] == 1
            yield from (self.pyomo.changeover[i, j, t] == 1 for i, j in pairwise(pin))
