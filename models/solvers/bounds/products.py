"""A bound that is there at once, for plants on which the priced one gets only a few steps.

It is taken at mean demand, which costs no more than the mean over scenarios.
"""

import numpy as np

from models.arrays import Floats
from models.plant.fast_paths import PRODUCT_BOUND
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.pricing.floor import cheapest_unit_cost, netted, to_horizon


def uncapacitated_bound(plant: Plant, scenarios: ScenarioSet) -> float:
    """Each product on its own, with unlimited capacity and its cheapest changeover for each lot.

    Each machine carries one lot into each period free of charge, which is credited at the end.
    """
    arrays, demand = plant.arrays, scenarios.expected(scenarios.demand)
    unit_cost = plant.least_by_product(cheapest_unit_cost(plant))
    if not PRODUCT_BOUND.suits(plant) or (unit_cost + arrays.holding_cost[:, -1] < 0).any():
        return -np.inf
    entering = np.where(np.eye(plant.route_count), np.inf, arrays.changeover_cost).min(axis=0)
    setup_cost = plant.least_by_product(np.where(np.isfinite(entering), entering, 0))
    dearest = np.maximum.reduceat(setup_cost[arrays.product], arrays.first_route)
    net = netted(plant, demand)
    filled = net.end_pieces_filled(plant)
    end_need = arrays.end_width[..., -1] - filled
    lots = _lot_sizing(plant, net.need, end_need, unit_cost, setup_cost)
    opening = (net.left * arrays.holding_cost).sum()
    opening -= (filled * arrays.end_worth[..., -1]).sum()
    return float(lots.sum() + opening - dearest.sum() * plant.period_count)


def _lot_sizing(
    plant: Plant, need: Floats, end_need: Floats, unit_cost: Floats, setup_cost: Floats
) -> Floats:
    """[N] Wagner and Whitin's recursion with backlog: a lot serves the periods around it.

    The last lot also fills those pieces of final stock, `end_need` [P, N], that pay.
    """
    arrays, periods = plant.arrays, plant.period_count
    held = np.pad(arrays.holding_cost.cumsum(1), ((0, 0), (1, 0)))
    late = np.pad(arrays.backorder_cost.cumsum(1), ((0, 0), (1, 0)))
    served = np.full((len(need), periods + 1), np.inf)  # least cost of the demand before a period
    served[:, 0] = 0
    with_end = np.full(len(need), np.inf)
    for t in range(periods):
        backlog = need[:, :t] * (unit_cost[:, None] + late[:, t, None] - late[:, :t])
        before = served[:, : t + 1] + np.pad(to_horizon(backlog), ((0, 0), (0, 1)))
        ahead = need[:, t:] * (unit_cost[:, None] + held[:, t:-1] - held[:, t, None])
        with_lot = (before.min(axis=1) + setup_cost)[:, None] + ahead.cumsum(1)
        margin = arrays.end_worth[..., -1] - (unit_cost + held[:, -1] - held[:, t])
        gain = (end_need * np.maximum(margin, 0)).sum(axis=0)
        with_end = np.minimum(with_end, with_lot[:, -1] - gain)
        served[:, t + 1 :] = np.minimum(served[:, t + 1 :], with_lot)
        served[:, t + 1] = np.where(
            need[:, t] > 0, served[:, t + 1], np.minimum(served[:, t + 1], served[:, t])
        )
    never_made = np.pad(to_horizon(need * to_horizon(arrays.backorder_cost)), ((0, 0), (0, 1)))
    return np.asarray(np.minimum((served + never_made).min(axis=1), with_end))
