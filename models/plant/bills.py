"""What follows from the products' components. A parent is a product that has some."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.plant.plant import Plant


def bill_levels(components: Floats) -> Ints:
    """[N] the longest way down to each product. Validation has made sure that there is no loop."""
    parent, part = np.nonzero(components)
    level = np.zeros(len(components), dtype=np.int64)
    while (level[part] <= level[parent]).any():
        np.maximum.at(level, part, level[parent] + 1)
    return level


def by_level(plant: Plant) -> Iterator[Ints]:
    """The products of each level, parents first."""
    level = plant.arrays.level
    return (np.flatnonzero(level == number) for number in range(level.max() + 1))


def is_parent(plant: Plant) -> Flags:
    """[N]"""
    return np.asarray(plant.arrays.components.any(axis=1))


def taken(plant: Plant, made: Floats) -> Floats:
    """From lots [..., R, T], the units [..., N, T] that they take of each component."""
    return plant.arrays.components.T @ plant.sum_by_product(made)


def with_parents(plant: Plant, own: Floats) -> Floats:
    """[..., N, T] these good units, and all that they take at every level, in the same period."""
    if not plant.has_components:
        return own
    total, per_good_unit = own.copy(), plant.in_good_units().arrays.components
    for parents in list(by_level(plant))[:-1]:
        total += per_good_unit[parents].T @ total[..., parents, :]
    return total


def contents(plant: Plant) -> Floats:
    """[N, N] what a good unit of each product holds at every level, with itself."""
    return with_parents(plant, np.eye(len(plant.products))).T


def material_cost(plant: Plant) -> Floats:
    """[N] the least that the components of a good unit cost, at every level."""
    if not plant.has_components:
        return np.zeros(len(plant.products))
    own = plant.least_by_product(plant.in_good_units().unit_costs().min(axis=0))
    return np.asarray(contents(plant) @ own - own)


def lateness(plant: Plant) -> Floats:
    """[N, T] what a missing unit may cost: its own backorder cost, or that of its parents."""
    cost = plant.arrays.backorder_cost.copy()
    parent, part = np.nonzero(per_good_unit := plant.in_good_units().arrays.components)
    for _ in range(plant.arrays.level.max()):
        np.maximum.at(cost, part, cost[parent] / per_good_unit[parent, part, None])
    return cost
