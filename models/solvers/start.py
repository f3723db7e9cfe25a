"""A first schedule in one pass over the periods, at mean demand."""

from heapq import heappop, heappush

import numpy as np

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequence, Sequences, production_room, usual_cost
from models.plant.stock import as_lots_see_it, on_arrival, stock_flow
from models.pricing.floor import cheapest_unit_cost, to_horizon
from models.schema import RuleConflict
from models.schema.request import PreviousPlan
from models.solvers.paths import CLEAN, Paths
from models.solvers.start_levels import Given, with_components


def first_schedules(
    plant: Plant, scenarios: ScenarioSet, previous: PreviousPlan | None = None
) -> list[Sequences]:
    """A sensible schedule, one that follows `previous` where the rules still allow it, and last
    one with as few changeovers as they allow. Raises RuleConflict where a machine has none."""
    _check_opening_stock(plant, scenarios)
    paths = [Paths(plant, scenarios, machine) for machine in range(len(plant.machines))]
    givens = [{}] if previous is None else [{}, _given_sequences(plant, previous)]

    def greedy(simple: Plant, mean: ScenarioSet, given: Given) -> tuple[Sequences, Floats]:
        builder = _Greedy(simple, mean, paths)
        return builder.build(given), builder.made

    sensible = (with_components(plant, scenarios.mean(), given, greedy) for given in givens)
    return [*sensible, _fewest_changeovers(plant, paths)]


def _check_opening_stock(plant: Plant, scenarios: ScenarioSet) -> None:
    """No schedule can mend this, so it is not worth a search."""
    limit = plant.arrays.warehouse
    if np.isinf(limit).all():
        return
    unsold = np.maximum(stock_flow(plant, scenarios.demand).net, 0)
    left = unsold[:, ~plant.is_component].sum(axis=1).max(axis=0)  # parents may use the rest up
    source = "initial_inventory" + " and receipts" * bool(plant.arrays.receipts.any())
    for period in np.flatnonzero(left > limit * (1 + 1e-6)):
        raise RuleConflict(
            f"Period '{plant.periods[period]}': warehouse_capacity is {limit[period]:,.6g}, but up "
            f"to {left[period]:,.6g} units of {source} are left with no machine running."
        )


def _given_sequences(plant: Plant, previous: PreviousPlan) -> Given:
    given = {}
    for machine, name in enumerate(plant.machines):
        route_of = plant.route_of(machine)
        earlier = dict(zip(previous.periods, previous.schedule.get(name, []), strict=False))
        for period, label in enumerate(plant.periods):
            if routes := [route_of[p] for p in earlier.get(label, []) if p in route_of]:
                given[machine, period] = routes
    return given


def _fewest_changeovers(plant: Plant, paths: list[Paths]) -> Sequences:
    schedule = []
    for machine in paths:
        sequences = [machine.plainest(0, ())]
        for period in range(1, plant.period_count):
            sequences.append(machine.plainest(period, machine.carried(sequences[-1])))
        schedule.append(tuple(sequences))
    return tuple(schedule)


class _Greedy:
    """Each period serves the dearest shortages first, then stretches its lots to save setups.

    It counts in good units, and sees each product's stock as it will be when a lot arrives.
    """

    def __init__(self, plant: Plant, mean: ScenarioSet, paths: list[Paths]) -> None:
        self.minutes = (
            mean.minutes_per_unit[0] / plant.usual_good_share()[plant.arrays.product, None]
        )
        plant = as_lots_see_it(plant.in_good_units())
        arrays = plant.arrays
        self.plant, self.arrays, self.paths = plant, arrays, paths
        gone = mean.demand[0] + stock_flow(plant, mean.demand[0]).scrap - arrays.receipts
        self.demand = on_arrival(plant, gone)
        meanwhile = gone * (np.arange(plant.period_count) < arrays.lead_time[:, None])
        self.unit_cost = cheapest_unit_cost(plant)
        self.never_made = to_horizon(arrays.backorder_cost)
        self.setup_cost = list(map(usual_cost, arrays.changeover_cost.T))
        self.room = production_room(plant)
        self.routes_of = [np.flatnonzero(arrays.product == i) for i in range(len(plant.products))]
        self.settled: set[int] = set()  # machines whose sequence for this period is given
        self.made = np.zeros_like(self.minutes)
        self.stock = arrays.opening_stock - meanwhile.sum(axis=1)
        self.sequences: list[Sequence] = [() if r < 0 else (int(r),) for r in arrays.initial_route]

    def build(self, given: Given) -> Sequences:
        schedule = []
        for period in range(self.plant.period_count):
            self.stock -= self.demand[:, period]
            self._follow_given(period, given)
            self._follow_rules(period, unless_free=True)
            self._serve_shortages(period)
            self._follow_rules(period, unless_free=False)
            self._stretch_lots(period)
            schedule.append(list(self.sequences))
            self.sequences = list(map(Paths.carried, self.paths, self.sequences))
        return tuple(zip(*schedule, strict=True))

    def _follow_given(self, period: int, given: Given) -> None:
        self.settled = set()
        for machine, carried in enumerate(self.sequences):
            if (machine, period) in given:
                sequence = tuple(dict.fromkeys([*carried, *given[machine, period]]))
                viable = (
                    not self.paths[machine].fallback[period].keys().isdisjoint({sequence[0], CLEAN})
                )
                if viable and self.paths[machine].allows(period, sequence):
                    self.sequences[machine] = sequence
                    self.settled.add(machine)

    def _follow_rules(self, period: int, unless_free: bool) -> None:
        for machine, paths in enumerate(self.paths):
            sequence = self.sequences[machine]
            if not sequence and unless_free and not self.arrays.pinned[machine, period]:
                continue
            if not sequence or not paths.allows(period, sequence):
                self.sequences[machine] = paths.plainest(period, paths.carried(sequence[:1]))

    def _serve_shortages(self, period: int) -> None:
        arrays = self.arrays
        wanted = arrays.safety_stock[:, period]
        urgency = arrays.backorder_cost[:, period] + arrays.safety_cost[:, period]
        for product in np.argsort((self.stock - wanted) * urgency, kind="stable"):
            routes = [r for r in self.routes_of[product].tolist() if not arrays.blocked[r, period]]
            while routes and (short := wanted[product] - self.stock[product]) > 1e-9:
                saving, route, sequence = max(self._offer(period, route, short) for route in routes)
                routes.remove(route)
                machine = int(arrays.machine[route])
                if saving <= 0:
                    break
                if sequence != self.sequences[machine]:
                    if not self.paths[machine].allows(period, sequence):
                        continue
                    self.room[machine, period] -= self._added_minutes(route, sequence)
                    short = max(short, arrays.min_lot[route])
                    self.sequences[machine] = sequence
                self._make(period, route, short)

    def _offer(self, period: int, route: int, short: float) -> tuple[float, int, Sequence]:
        """What making a shortage on this route would save, and the sequence that it needs."""
        arrays = self.arrays
        machine, product = arrays.machine[route], arrays.product[route]
        sequence, cost, room = self.sequences[machine], 0.0, self.room[machine, period]
        if route not in sequence:
            if machine in self.settled:
                return 0.0, route, sequence
            cost, sequence = self._cheapest_insertion(sequence, route)
            room -= self._added_minutes(route, sequence)
            if not room >= arrays.min_lot[route] * self.minutes[route, period]:
                return 0.0, route, sequence
        units = min(short, room / self.minutes[route, period])
        margin = self.never_made[product, period] - self.unit_cost[route]
        return units * (margin + arrays.safety_cost[product, period]) - cost, route, sequence

    def _cheapest_insertion(self, sequence: Sequence, route: int) -> tuple[float, Sequence]:
        if not sequence:
            return self.arrays.changeover_cost.item(route, route), (route,)
        cost, routes = self.arrays.changeover_cost, np.fromiter(sequence, np.intp)
        added = cost[routes, route]
        added[:-1] = added[:-1] + cost[route, routes[1:]] - cost[routes[:-1], routes[1:]]
        place = len(added) - int(added[::-1].argmin())
        return float(added[place - 1]), (*sequence[:place], route, *sequence[place:])

    def _added_minutes(self, route: int, sequence: Sequence) -> float:
        minutes, place = self.arrays.changeover_minutes, sequence.index(route)
        if place == 0:
            return minutes.item(route, route)
        before, added = sequence[place - 1], minutes[sequence[place - 1], route]
        if place + 1 < len(sequence):
            added += minutes[route, sequence[place + 1]] - minutes[before, sequence[place + 1]]
        return float(added)

    def _make(self, period: int, route: int, units: float) -> None:
        machine, minutes = self.arrays.machine[route], self.minutes[route, period]
        units = max(0.0, min(units, self.room[machine, period] / minutes))
        self.room[machine, period] -= units * minutes
        self.stock[self.arrays.product[route]] += units
        self.made[route, period] += units

    def _stretch_lots(self, period: int) -> None:
        """Covers later periods whole, while holding their demand costs less than a setup."""
        arrays = self.arrays
        lots = [r for sequence in self.sequences for r in sequence if not arrays.blocked[r, period]]
        # The next period to cover, the lot's place, and what is left of its setup's cost.
        waiting = [(period + 1, place, self.setup_cost[route]) for place, route in enumerate(lots)]
        while waiting and waiting[0][0] < self.plant.period_count:
            later, place, worth = heappop(waiting)
            route = lots[place]
            machine, product = arrays.machine[route], arrays.product[route]
            if later - period > arrays.shelf_life[product]:
                continue
            ahead = self.demand[product, period + 1 :]
            units = ahead[: later - period].sum() - self.stock[product]
            if units <= 0:
                uncovered = period + 1 + int((ahead.cumsum() <= self.stock[product]).sum())
                heappush(waiting, (max(uncovered, later + 1), place, worth))
                continue
            worth -= units * arrays.holding_cost[product, period:later].sum()
            fits = units * self.minutes[route, period] <= self.room[machine, period]
            if worth > 0 and fits and self._has_space(period, units):
                self._make(period, route, units)
                heappush(waiting, (later + 1, place, worth))

    def _has_space(self, period: int, units: float) -> bool:
        limit = self.arrays.warehouse[period]
        return bool(limit == np.inf or np.maximum(self.stock, 0).sum() + units <= limit)
