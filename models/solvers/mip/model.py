"""Equations (1)-(14) of Li & Hu (2017) for several machines, and the rules that Lotwise adds.

This is the statement of the problem: every faster method is tested against it. The paper's index i
is a route here wherever a machine is involved, and a product in the stock balances.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import production_room, setup_share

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
        self.setup_share = setup_share(plant, scenarios).tolist()
        self.is_clean = self.arrays.starts_clean[self.arrays.machine].tolist()
        self.perishable = np.flatnonzero(plant.perishes).tolist()
        allowed = np.isfinite(self.arrays.changeover_minutes) & ~np.eye(
            len(self.routes), dtype=bool
        )
        self.arcs = [(i, j) for i, j in np.argwhere(allowed).tolist()]
        self.sources = [np.flatnonzero(column).tolist() for column in allowed.T]
        self.targets = [np.flatnonzero(row).tolist() for row in allowed]
        self.routes_of = [np.flatnonzero(self.arrays.product == i).tolist() for i in self.products]
        self.parents_of = [np.flatnonzero(column).tolist() for column in self.arrays.components.T]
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
            self.shelf_life,
            self.only_own_demand_is_late,
            self.setups_fit_mean_capacity,
        ]

    def _add_variables(self) -> None:
        """Equations (12)-(14)."""
        model, amount = self.pyomo, pyo.NonNegativeReals
        model.changeover = pyo.Var(self.arcs, self.periods, domain=pyo.Binary)  # X
        model.setup = pyo.Var(self.routes, [BEFORE_START, *self.periods], domain=pyo.Binary)  # Z
        clean_routes = [r for r in self.routes if self.is_clean[r]]
        model.start = pyo.Var(clean_routes, self.periods, domain=pyo.Binary)
        model.expires = pyo.Var(self.perishable, self.periods, self.futures, domain=pyo.Binary)
        model.place = pyo.Var(  # Y
            self.routes, self.periods, domain=pyo.Integers, bounds=(1, len(self.products))
        )
        for name in ("regular", "overtime"):
            model.add_component(
                name, pyo.Var(self.routes, self.periods, self.futures, domain=amount)
            )
        for name in ("inventory", "backorder", "shortfall", "scrap"):
            variable = pyo.Var(
                self.products, self.periods, self.futures, domain=amount, dense=False
            )
            model.add_component(name, variable)
        model.useful = pyo.Var(
            self.end_pieces,
            self.futures,
            bounds=lambda _, p, i, s: (0, float(self.arrays.end_width[p, i, -1])),
        )

    def cells(self, first: Iterable[int]) -> Iterator[tuple[int, int, int]]:
        return ((k, t, s) for k in first for t in self.periods for s in self.futures)

    def changed_to(self, route: int, t: int) -> Any:
        return sum(self.pyomo.changeover[source, route, t] for source in self.sources[route])

    def is_first(self, route: int, t: int) -> Any:
        return (
            self.pyomo.start[route, t] if self.is_clean[route] else self.pyomo.setup[route, t - 1]
        )

    def can_run(self, route: int, t: int) -> Any:
        return self.changed_to(route, t) + self.is_first(route, t)

    def owes_lot(self, route: int, t: int) -> Any:
        first = self.plant.first_lot_starts(self.arrays.machine[route], t)
        return self.can_run(route, t) if first else self.changed_to(route, t)

    def changeovers(self, table: Floats, m: int, t: int) -> Any:
        """Their minutes or cost, with the start of a clean machine."""
        routes, model = self.plant.routes(m), self.pyomo
        starts = ((i, i, model.start[i, t]) for i in routes if self.is_clean[i])
        later = ((i, j, model.changeover[i, j, t]) for i in routes for j in self.targets[i])
        return pyo.quicksum(table.item(i, j) * chosen for i, j, chosen in chain(starts, later))

    def arrivals(self, product: int, t: int, s: int) -> Any:
        received, start = self.arrays.receipts.item(product, t), t - self.arrays.lead_time[product]
        if start < 0:
            return received
        made = sum(self.made(route, int(start), s) for route in self.routes_of[product])
        return received + self.scenarios.good_share.item(s, product, start) * made

    def scrapped(self, product: int, t: int, s: int) -> Any:
        return self.pyomo.scrap[product, t, s] if t >= self.arrays.shelf_life[product] else 0

    def taken(self, product: int, t: int, s: int) -> Any:
        return sum(
            self.arrays.components.item(parent, product) * self.made(route, t, s)
            for parent in self.parents_of[product]
            for route in self.routes_of[parent]
        )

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
            self.changeovers(arrays.changeover_cost, m, t)
            for m in self.machines
            for t in self.periods
        )
        scrap = pyo.quicksum(
            float(chance[s] * arrays.scrap_cost[i]) * self.scrapped(i, t, s)
            for i, t, s in self.cells(self.perishable)
        )
        credit = pyo.quicksum(
            float(chance[s] * arrays.end_worth[p, i, -1]) * model.useful[p, i, s]
            for p, i in self.end_pieces
            for s in self.futures
        )
        return production + stock + changeovers + scrap - credit

    def stock_balance(self) -> Rows:
        """Equations (2) and (3)."""
        for i, t, s in self.cells(self.products):
            gone = float(self.scenarios.demand[s, i, t]) + self.scrapped(i, t, s)
            added = self.arrivals(i, t, s) - gone - self.taken(i, t, s)
            yield self.net_stock(i, t - 1, s) + added == self.net_stock(i, t, s)

    def production_needs_setup(self) -> Rows:
        """Equation (4)."""
        for r, t, s in self.cells(self.routes):
            capacity = float(self.scenarios.capacity[s, self.arrays.machine[r], t])
            yield self.minutes[s][r][t] * self.pyomo.regular[r, t, s] <= capacity * self.can_run(
                r, t
            )

    def capacity_and_min_utilization(self) -> Rows:
        """Equations (5) and (7)."""
        model, arrays = self.pyomo, self.arrays
        for m, t, s in self.cells(self.machines):
            busy = sum(
                self.minutes[s][r][t] * model.regular[r, t, s] for r in self.plant.routes(m)
            ) + self.setup_share[s][m][t] * self.changeovers(arrays.changeover_minutes, m, t)
            capacity = self.scenarios.capacity.item(s, m, t)
            yield busy <= capacity
            if arrays.min_utilization[m] > 0:
                yield busy >= float(arrays.min_utilization[m]) * capacity

    def overtime_ratio(self) -> Rows:
        """Equation (6)."""
        for r, t, s in self.cells(self.routes):
            if share := float(self.arrays.regular_share[self.arrays.machine[r]]):
                yield self.pyomo.overtime[r, t, s] <= (1 / share - 1) * self.pyomo.regular[r, t, s]

    def one_setup(self) -> Rows:
        """Equation (8), and the opening setup. A clean machine starts once a period at most."""
        for m in self.machines:
            if self.arrays.starts_clean[m]:
                for t in self.periods:
                    yield sum(self.pyomo.start[r, t] for r in self.plant.routes(m)) <= 1
                continue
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
                share = self.setup_share[s][self.arrays.machine[r]][t]
                yield self.made(r, t, s) >= share * least * self.owes_lot(r, t)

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
                if self.parents_of[i]:  # stock that is held back makes up for no backlog
                    yield self.pyomo.shortfall[i, t, s] >= self.pyomo.backorder[i, t, s]

    def useful_final_stock(self) -> Rows:
        for i in self.products:
            if pieces := np.flatnonzero(self.arrays.end_worth[:, i, -1]).tolist():
                for s in self.futures:
                    useful = sum(self.pyomo.useful[p, i, s] for p in pieces)
                    yield useful <= self.pyomo.inventory[i, self.periods[-1], s]

    def blocked_periods(self) -> Rows:
        for r, t in np.argwhere(self.arrays.blocked).tolist():
            yield (self.can_run(r, t) if self.is_clean[r] else self.changed_to(r, t)) == 0
            yield from (self.made(r, t, s) == 0 for s in self.futures)

    def pinned_sequences(self) -> Rows:
        for m, t in np.argwhere(self.arrays.pinned).tolist():
            pin = self.plant.pin(m, t)
            if not pin:
                yield from (self.is_first(r, t) == 0 for r in self.plant.routes(m))
                continue
            yield self.is_first(pin[0], t) == 1
            yield self.pyomo.setup[pin[-1], t] == 1
            yield from (self.pyomo.changeover[i, j, t] == 1 for i, j in pairwise(pin))

    def shelf_life(self) -> Rows:
        """Only fresh units stay. Since the oldest go first, all of those stay if any expires."""
        if not self.perishable:
            return
        model, arrays, scenarios = self.pyomo, self.arrays, self.scenarios
        room = production_room(self.plant, capacity=scenarios.capacity)[:, arrays.machine]
        most = np.minimum(room / scenarios.minutes_per_unit, arrays.max_lot[:, None])
        most = self.plant.sum_by_product(most).max(axis=-1, keepdims=True) + arrays.receipts
        most[..., 0] += np.maximum(arrays.opening_stock, 0)
        used = scenarios.demand.cumsum(axis=-1) + np.maximum(-arrays.opening_stock, 0)[:, None]
        used += most.cumsum(axis=-1) * self.plant.is_component[:, None]
        for i, t, s in self.cells(self.perishable):
            life = int(arrays.shelf_life[i])
            # This follows from the rest, but not in the linear relaxation.
            doomed = sum(self.scrapped(i, k, s) for k in self.periods[t + 1 : t + 1 + life])
            yield doomed <= model.inventory[i, t, s]
            if t >= life:
                fresh = sum(self.arrivals(i, k, s) for k in range(t + 1 - life, t + 1))
                expires = model.expires[i, t, s]
                yield model.inventory[i, t, s] <= fresh
                yield model.scrap[i, t, s] <= most.item(s, i, t - life) * expires
                yield self.net_stock(i, t, s) >= fresh - used.item(s, i, t) * (1 - expires)

    def only_own_demand_is_late(self) -> Rows:
        """So a parent takes only what is there."""
        late, opening = self.pyomo.backorder, self.arrays.opening_stock
        for i, t, s in self.cells(np.flatnonzero(self.plant.is_component).tolist()):
            before = late[i, t - 1, s] if t else max(-opening.item(i), 0)
            yield late[i, t, s] <= before + self.scenarios.demand.item(s, i, t)

    def setups_fit_mean_capacity(self) -> Rows:
        """With breakdowns, a scenario's own capacity no longer sees to this."""
        arrays = self.arrays
        for m, t, s in self.cells(np.flatnonzero(arrays.breaks_down).tolist()):
            spare = arrays.capacity.item(m, t) - self.changeovers(arrays.changeover_minutes, m, t)
            owing = [r for r in self.plant.routes(m) if arrays.min_lot[r]]
            if owing or s == 0:
                work = sum(
                    arrays.min_lot.item(r) * self.minutes[s][r][t] * self.owes_lot(r, t)
                    for r in owing
                )
                yield arrays.regular_share.item(m) * work <= spare
                if np.isfinite(overtime := arrays.overtime_limit.item(m, t)):
                    yield work - overtime <= spare
                yield spare >= 0
