"""Splits a plant into parts that share no product, where no rule ties them together."""

from typing import NamedTuple

import numpy as np

from models.arrays import Ints
from models.plant.axes import select
from models.plant.fast_paths import MACHINE_GROUPS
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences


class Part(NamedTuple):
    plant: Plant
    scenarios: ScenarioSet
    machines: list[int]  # their numbers in the whole plant
    routes: Ints


def machine_groups(plant: Plant, by_components: bool = True) -> list[list[int]]:
    """Machines linked by the products that they share, or that one makes and another takes."""
    groups: list[tuple[list[int], set[int]]] = []
    for machine in range(len(plant.machines)):
        members, products = [machine], set(plant.arrays.product[plant.routes(machine)].tolist())
        if by_components:
            products |= set(plant.arrays.components[list(products)].nonzero()[1].tolist())
        for linked in [group for group in groups if group[1] & products]:
            groups.remove(linked)
            members, products = members + linked[0], products | linked[1]
        groups.append((members, products))
    return sorted(sorted(members) for members, _ in groups)


def split(plant: Plant, scenarios: ScenarioSet) -> list[Part]:
    groups = machine_groups(plant)
    if len(groups) == 1 or not MACHINE_GROUPS.suits(plant):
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
    routes = np.flatnonzero(np.isin(plant.arrays.machine, machines))
    kept = {"M": np.array(machines), "R": routes, "N": np.unique(plant.arrays.product[routes])}
    names = tuple(plant.products[i] for i in kept["N"]), tuple(plant.machines[m] for m in machines)
    own_plant = Plant(plant.periods, *names, select(plant.arrays, kept), plant.with_calendar)
    return Part(own_plant, select(scenarios, kept), machines, routes)
