"""A plant without components that costs no more, under any schedule, than one with them.

A component's echelon stock is its own, and what its parents' stock holds of it. That follows from
its own lots alone, as if it met the final demand itself. Each parent hands a part of its holding
and backorder cost down to its components; docs/methods.md has the argument.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.plant.bills import by_level, is_parent
from models.plant.plant import FOREVER, Plant
from models.plant.scenarios import ScenarioSet
from models.plant.stock import delayed, on_arrival

_HANDED_DOWN = 0.5  # of a parent's backorder cost, at most


class Echelon(NamedTuple):
    per_unit: Floats  # [N, N] components in a good unit, at the best good share
    demand: Floats  # [S, N, T] own, and that of the parents beyond their stock and receipts
    covered: Floats  # [S, N, T] of a parent's echelon stock, which no lot had to make


class Relaxed(NamedTuple):
    plant: Plant
    scenarios: ScenarioSet
    offset: float  # to add to its cost


def echelon(plant: Plant, scenarios: ScenarioSet) -> Echelon:
    arrays, best = plant.arrays, scenarios.good_share.max(axis=(0, 2))
    per_unit = arrays.components / np.where(best > 0, best, np.inf)[:, None]
    demand, covered = scenarios.demand.copy(), np.zeros_like(scenarios.demand)
    arrival = (np.arange(plant.period_count) + arrays.lead_time[:, None]).clip(
        max=plant.period_count - 1
    )
    for parents in list(by_level(plant))[:-1]:
        need = (demand - arrays.receipts)[:, parents].cumsum(-1)
        need -= arrays.opening_stock[parents, None]
        lasting = np.minimum.accumulate(need[..., ::-1], axis=-1)[..., ::-1].clip(min=0)
        covered[:, parents] = lasting - need
        started = np.take_along_axis(lasting, arrival[None, parents], axis=-1)
        demand += per_unit[parents].T @ np.diff(started, prepend=0.0)
    return Echelon(per_unit, demand, covered)


def without_bills(plant: Plant) -> Plant:
    arrays = plant.arrays
    alone = arrays._replace(components=0 * arrays.components, level=0 * arrays.level)
    return plant._replace(arrays=alone)


def one_level(plant: Plant, scenarios: ScenarioSet) -> Relaxed | None:
    """None if a component's stock earns money."""
    if not plant.has_components:
        return Relaxed(plant, scenarios, 0.0)
    arrays, is_part = plant.arrays, plant.is_component
    if (arrays.holding_cost[is_part] < 0).any():
        return None
    per_unit, demand, covered = echelon(plant, scenarios)
    is_sold = scenarios.demand.any(axis=(0, 2)) | (arrays.opening_stock < 0)
    holding = arrays.holding_cost * ~(is_part & plant.perishes)[:, None]
    late = np.where((is_sold | ~is_part)[:, None], arrays.backorder_cost, np.inf)
    worth = arrays.end_worth * ~is_part[:, None]
    costs = _Costs(plant, per_unit, holding, late, worth.max(axis=0, initial=0))
    is_exact = ~plant.perishes & (np.ptp(scenarios.good_share, axis=(0, 2)) == 0)
    for products in by_level(plant):
        costs.hand_down(np.isin(np.arange(len(is_part)), products) & is_parent(plant), is_exact)

    held, passed_late = (costs.of_components(cost) for cost in (costs.holding, costs.late))
    relaxed = without_bills(plant).arrays._replace(
        holding_cost=costs.holding - held,
        backorder_cost=np.maximum(costs.late - passed_late, 0),
        safety_cost=arrays.safety_cost * ~is_part[:, None],
        shelf_life=np.where(is_part, FOREVER, arrays.shelf_life),
        warehouse=np.full_like(arrays.warehouse, np.inf),
        end_worth=worth,
    )
    credit = ((arrays.end_worth - worth) * arrays.end_width).sum()
    offset = float((scenarios.expected(covered) * held).sum() - credit)
    return Relaxed(plant._replace(arrays=relaxed), scenarios._replace(demand=demand), offset)


class _Costs:
    """[N, T] of each product with all that it holds. Lowering a component's keeps a bound true."""

    def __init__(
        self, plant: Plant, per_unit: Floats, holding: Floats, late: Floats, end_worth: Floats
    ) -> None:
        self._plant, self._per_unit, self._end_worth = plant, per_unit, end_worth
        self._own_holding, self.holding, self.late = holding, holding.copy(), late
        # What a unit costs to hold tells its value, by which lateness is shared out.
        value = holding.mean(axis=1)
        self._value = np.maximum(value, 0.1 * value.mean() if value.mean() > 0 else 1)[:, None]

    def of_components(self, cost: Floats) -> Floats:
        """For a good unit in stock, in the period in which it took them."""
        return delayed(self._per_unit @ cost, self._plant.arrays.lead_time)

    def hand_down(self, parents: Flags, is_exact: Flags) -> None:
        """Their own costs are final. A lot that never arrives, is spoilt or expires gets rid of
        components, so holding is handed down only where stock tells what was taken."""
        room = np.maximum(self.holding + self.late - self._end_worth, 0)
        held = np.clip(self.holding, 0, room) * is_exact[:, None]
        wanted = self.of_components(self._own_holding)
        share = np.divide(held, wanted, out=1.0 * (held > 0), where=wanted > held)
        late = _HANDED_DOWN * np.minimum(self.late, room - held)
        value = self._per_unit @ self._value
        by_value = np.divide(late, value, out=np.zeros_like(late), where=value > 0)
        parent, part = np.nonzero(self._plant.arrays.components * parents[:, None])
        share *= self._per_unit.any(axis=1, keepdims=True)
        share, by_value = (on_arrival(self._plant, x)[parent] for x in (share, by_value))
        np.minimum.at(self.holding, part, share * self._own_holding[part])
        np.minimum.at(self.late, part, by_value * self._value[part])
