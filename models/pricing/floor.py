"""The cost that no plan avoids: a first lower bound."""

from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.plant.fast_paths import COST_FLOOR
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import production_room
from models.plant.stock import on_arrival, stock_flow
from models.pricing.pricer import Pricer


class Netted(NamedTuple):
    """Demand once opening stock and receipts have served what follows. All are [..., N, T]."""

    need: Floats  # left to make, with the opening backlog
    left: Floats  # not yet used at a period's end
    scrap: Floats  # of those, which no plan avoids

    @property
    def overlaps(self) -> Flags:
        """Where what is left of a receipt could serve an earlier need."""
        return np.asarray((self.left > 0) & (self.need.cumsum(-1) > 0))

    def worth_of_left(self, plant: Plant, holding: Floats) -> Floats:
        """Per unit and period. Where it overlaps, a need that is late earns as much.

        Stock less backlog x costs at least that rate times x, so a bound on these terms is true.
        Scrap could be passed off as a late need, so what perishes earns nothing.
        """
        return np.where(self.overlaps & plant.perishes[:, None], np.minimum(holding, 0), holding)

    def end_pieces_filled(self, plant: Plant) -> Floats:
        """[..., P, N] units in each piece of final stock that are there already."""
        width = plant.arrays.end_width[..., -1]
        left = self.left[..., None, :, -1]
        return np.asarray(np.clip(left - (width.cumsum(axis=0) - width), 0, width))


def netted(plant: Plant, demand: Floats) -> Netted:
    flow = stock_flow(plant, demand)
    uncovered = np.maximum.accumulate(np.maximum(-flow.net, 0), axis=-1)
    return Netted(np.diff(uncovered, prepend=0.0), flow.net + uncovered, flow.scrap)


def to_horizon(cost: Floats) -> Floats:
    """[..., T] sum of a cost from each period to the last."""
    return cost[..., ::-1].cumsum(-1)[..., ::-1]


def cheapest_unit_cost(plant: Plant) -> Floats:
    """[R] least cost of a unit, in any allowed mix of regular time and overtime."""
    return np.asarray(plant.unit_costs().min(axis=0))


def unavoidable_cost(pricer: Pricer) -> float:
    """Each unit of demand is made just in time on its cheapest route, or never if cheaper."""
    relaxed, stage = pricer.relaxed, pricer.stage
    if relaxed and COST_FLOOR.suits(relaxed.plant):
        return _least_cost(relaxed.plant, relaxed.scenarios) + relaxed.offset
    earned = np.minimum(stage.cost, 0) @ stage.by_state.upper.max(axis=0)
    return float(earned * stage.cost_unit + stage.fixed_cost)


def _least_cost(plant: Plant, scenarios: ScenarioSet) -> float:
    arrays = plant.arrays
    net, by_route = netted(plant, scenarios.demand), cheapest_unit_cost(plant)
    holding, late = arrays.holding_cost, arrays.backorder_cost
    if arrays.receipts.any():
        holding = net.worth_of_left(plant, holding)
        late = np.where(net.overlaps, -holding, late)
    best_share = np.maximum(scenarios.good_share.max(axis=-1, keepdims=True), 1e-100)
    unit_cost = plant.least_by_product(by_route)[:, None] / best_share
    serving = net.need * _cost_to_serve(plant, unit_cost, late) + net.left * holding
    scrap = scenarios.expected(net.scrap.sum(axis=-1)) @ arrays.scrap_cost

    worth, width = arrays.end_worth[..., -1], arrays.end_width[..., -1]
    filled = net.end_pieces_filled(plant)
    final_cost = np.maximum(unit_cost[..., 0] + arrays.holding_cost[:, -1], 0)
    margin = np.maximum(worth - final_cost[:, None], 0)
    credit = scenarios.expected(filled * worth + (width - filled) * margin).sum()
    return float(scenarios.expected(serving).sum() + scrap - credit - _earnings(plant, scenarios))


def _cost_to_serve(plant: Plant, unit_cost: Floats, late: Floats) -> Floats:
    """[S, N, T] a unit of demand, from the best period in which it can arrive, or never."""
    never = to_horizon(late)
    can_arrive = np.arange(plant.period_count) >= plant.arrays.lead_time[:, None]
    spared = np.maximum.accumulate(np.where(can_arrive, never, -np.inf)[..., ::-1], axis=-1)
    return np.asarray(np.minimum(unit_cost + (never - spared[..., ::-1]), never))


def _earnings(plant: Plant, scenarios: ScenarioSet) -> float:
    """Stock for the horizon earns money where its value exceeds its cost."""
    arrays = plant.arrays
    kept = on_arrival(plant, to_horizon(arrays.holding_cost))
    if (kept >= 0).all():
        return 0.0
    margin = -(kept * scenarios.good_share)[:, arrays.product] - cheapest_unit_cost(plant)[:, None]
    per_minute = np.maximum(margin, 0) / scenarios.minutes_per_unit
    room = production_room(plant, capacity=scenarios.capacity)
    by_machine = np.maximum.reduceat(per_minute, arrays.first_route, axis=1)
    return float(scenarios.expected(by_machine * room).sum())
