"""The cost that no plan avoids: a first lower bound."""

import numpy as np

from models.arrays import Floats
from models.plant.fast_paths import COST_FLOOR
from models.plant.plant import Plant
from models.plant.schedule import production_room
from models.pricing.pricer import Pricer


def net_demand(plant: Plant, demand: Floats) -> Floats:
    """[..., N, T] demand left to make: opening backlog added, opening stock used up first."""
    uncovered = np.maximum(demand.cumsum(-1) - plant.arrays.opening_stock[:, None], 0)
    return np.asarray(np.diff(uncovered, prepend=0.0))


def opening_stock_left(plant: Plant, demand: Floats) -> Floats:
    """[..., N, T] opening stock not yet used at each period's end."""
    return np.asarray(np.maximum(plant.arrays.opening_stock[:, None] - demand.cumsum(-1), 0))


def to_horizon(cost: Floats) -> Floats:
    """[..., T] sum of a cost from each period to the last."""
    return cost[..., ::-1].cumsum(-1)[..., ::-1]


def cheapest_unit_cost(plant: Plant) -> Floats:
    """[R] least cost of a unit, in any allowed mix of regular time and overtime."""
    return np.asarray(plant.unit_costs().min(axis=0))


def end_pieces_filled(plant: Plant, demand: Floats) -> Floats:
    """[..., P, N] units in each piece of final stock that opening stock already provides."""
    width = plant.arrays.end_width[..., -1]
    left = opening_stock_left(plant, demand)[..., None, :, -1]
    return np.asarray(np.clip(left - (width.cumsum(axis=0) - width), 0, width))


def unavoidable_cost(pricer: Pricer) -> float:
    """Each unit of demand is made just in time on its cheapest route, or never if cheaper."""
    plant, arrays, scenarios, stage = (
        pricer.plant,
        pricer.plant.arrays,
        pricer.scenarios,
        pricer.stage,
    )
    if not COST_FLOOR.suits(plant):
        earned = np.minimum(stage.cost, 0) @ stage.by_state.upper.max(axis=0)
        return float(earned * stage.cost_unit + stage.fixed_cost)
    by_route = cheapest_unit_cost(plant)
    by_product = plant.least_by_product(by_route)
    per_unit = np.minimum(by_product[:, None], to_horizon(arrays.backorder_cost))
    demand = scenarios.expected(net_demand(plant, scenarios.demand))
    left = scenarios.expected(opening_stock_left(plant, scenarios.demand))

    # Stock for the horizon earns money where its value exceeds its cost.
    earning = np.minimum(by_route[:, None] + to_horizon(arrays.holding_cost)[arrays.product], 0)
    per_minute = scenarios.expected(
        np.minimum.reduceat(earning / scenarios.minutes_per_unit, arrays.first_route, axis=1)
    )
    earned = (per_minute * production_room(plant)).sum()

    worth, width = arrays.end_worth[..., -1], arrays.end_width[..., -1]
    filled = scenarios.expected(end_pieces_filled(plant, scenarios.demand))
    margin = np.maximum(worth - np.maximum(by_product + arrays.holding_cost[:, -1], 0), 0)
    earned -= (filled * worth + (width - filled) * margin).sum()
    return float((demand * per_unit).sum() + (left * arrays.holding_cost).sum() + earned)
