"""Splits a plant into parts that share no product and no warehouse."""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.plant.plant import Plant, PlantArrays
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences

_BY_PRODUCT = ("holding_cost", "backorder_cost", "opening_stock", "safety_stock", "safety_cost")
_BY_MACHINE = (
    "capacity",
    "overtime_limit",
    "regular_share",
    "min_utilization",
    "max_lots",
    "pinned",
)
_BY_ROUTE = (
    "minutes_per_unit",
    "regular_cost",
    "overtime_cost",
    "min_lot",
    "blocked",
    "pinned_place",
)


class Part(NamedTuple):
    plant: Plant
    scenarios: ScenarioSet
    machines: list[int]  # their numbers in the whole plant
    routes: Ints


def machine_groups(plant: Plant) -> list[list[int]]:
    """Machines linked by the products that they share."""
    groups: list[tuple[list[int], set[int]]] = []
    for machine in range(len(plant.machines)):
        members, products = [machine], set(plant.arrays.product[plant.routes(machine)].tolist())
        for linked in [group for group in groups if group[1] & products]:
            groups.remove(linked)
            members, products = members + linked[0], products | linked[1]
        groups.append((members, products))
    return sorted(sorted(members) for members, _ in groups)


def split(plant: Plant, scenarios: ScenarioSet) -> list[Part]:
    groups = machine_groups(plant)
    if len(groups) == 1 or np.isfinite(plant.arrays.warehouse).any():
        everything = list(range(len(plant.machines)))
        return [Part(plant, scenarios, everything, np.arange(plant.route_count))]
    return [_part(plant, scenarios, machines) for machines in groups]


def join(parts: list[Part], schedules: list[Sequences]) -> Sequences:
    by_machine = {
        machine: tuple(tuple(int(part.routes[r]) for r in sequence) for sequence in by_period)
        for part, schedule in zip(parts, schedules, strict=True)
        for machine, by_period in zip(part.machines, schedule, strict=True)
    }
    return tuple(by_machine[machine] for machine in sorted(by_machine))


def _part(plant: Plant, scenarios: ScenarioSet, machines: list[int]) -> Part:
    whole = plant.arrays
    routes = np.flatnonzero(np.isin(whole.machine, machines))
    products, product = np.unique(whole.product[routes], return_inverse=True)
    machine = np.searchsorted(machines, whole.machine[routes])
    initial = whole.initial_route[machines]
    arrays = PlantArrays(
        **{name: getattr(whole, name)[products] for name in _BY_PRODUCT},
        **{name: getattr(whole, name)[machines] for name in _BY_MACHINE},
        **{name: getattr(whole, name)[routes] for name in _BY_ROUTE},
        warehouse=whole.warehouse,
        first_route=np.searchsorted(machine, np.arange(len(machines) + 1)),
        initial_route=np.where(initial < 0, -1, np.searchsorted(routes, initial)),
        machine=machine,
        product=product,
        changeover_minutes=whole.changeover_minutes[np.ix_(routes, routes)],
        changeover_cost=whole.changeover_cost[np.ix_(routes, routes)],
    )
    names = tuple(plant.products[i] for i in products), tuple(plant.machines[m] for m in machines)
    own_scenarios = ScenarioSet(
        scenarios.probability,
        np.ascontiguousarray(scenarios.demand[:, products]),
        np.ascontiguousarray(scenarios.minutes_per_unit[:, routes]),
    )
    return Part(Plant(plant.periods, *names, arrays), own_scenarios, machines, routes)
