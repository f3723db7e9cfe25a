"""True lower bounds for plants too large to prove.

For a fixed schedule and speed, cost is convex in demand, so mean demand costs no more than the mean
over scenarios (Jensen's inequality). Speed has no such property, and is taken at its best.
"""

from collections.abc import Callable

import numpy as np

from models.arrays import Floats
from models.plant.fast_paths import ALL_OPEN_BOUND, MEAN_DEMAND_BOUND, PRODUCT_BOUND
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CARRIED, CLOSED, Setups
from models.pricing.audit import cost_parts, stock_levels
from models.pricing.floor import (
    cheapest_unit_cost,
    end_pieces_filled,
    net_demand,
    opening_stock_left,
    to_horizon,
)
from models.pricing.lots import best_lots
from models.second_stage.rules import describe
from models.solvers.mip.extensive import solve_extensive, solve_mip
from models.solvers.run import Run

_START_SECONDS = 1  # that the solver process needs to load
_BINARIES_PER_SECOND = 3000  # beyond this, HiGHS does not finish the first linear program in time


def relaxation(plant: Plant, scenarios: ScenarioSet) -> tuple[Plant, ScenarioSet]:
    """One scenario under which no schedule costs more than its expected cost."""
    fastest = scenarios.minutes_per_unit.min(axis=0, keepdims=True)
    if (scenarios.minutes_per_unit != fastest).any():
        # A faster machine would have to make more to stay busy.
        arrays = plant.arrays._replace(min_utilization=np.zeros(len(plant.machines)))
        plant = plant._replace(arrays=arrays)
    return plant, scenarios.mean()._replace(minutes_per_unit=fastest)


def mip_is_worthwhile(plant: Plant, seconds: float) -> bool:
    binaries = np.isfinite(plant.arrays.changeover_cost).sum() * plant.period_count
    return bool(binaries <= _BINARIES_PER_SECOND * seconds and seconds >= _START_SECONDS)


def prove_by_mip(run: Run, until: Callable[[], bool]) -> None:
    """With one scenario this is the problem itself, and its schedules count too."""
    if MEAN_DEMAND_BOUND.suits(run.plant):
        solve_mip(run, relaxation(run.plant, run.scenarios), "tight", until)
    else:
        solve_extensive(run, until)


def all_open_bound(plant: Plant, scenarios: ScenarioSet) -> float:
    """The machines' capacity, with every lot open and changeovers free."""
    if not ALL_OPEN_BOUND.suits(plant):
        return -np.inf
    arrays = plant.arrays._replace(min_utilization=np.zeros(len(plant.machines)))
    plant, mean = relaxation(plant._replace(arrays=arrays), scenarios)
    state = np.where(arrays.blocked, CLOSED, CARRIED).astype(np.int8)
    setups = Setups(state, np.zeros_like(arrays.capacity), 0.0)
    lots, _ = best_lots(plant, describe(plant, mean), mean, setups, threads=1)
    net_stock = stock_levels(plant, mean.demand, lots.regular + lots.overtime)
    return float(np.sum(list(cost_parts(plant, setups, lots, net_stock).values())))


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
    filled = end_pieces_filled(plant, demand)
    end_need = arrays.end_width[..., -1] - filled
    lots = _lot_sizing(plant, net_demand(plant, demand), end_need, unit_cost, setup_cost)
    opening = (opening_stock_left(plant, demand) * arrays.holding_cost).sum()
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
