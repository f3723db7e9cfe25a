"""Chooses a rule's figures by simulation, on paths of their own."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.policy import Policy
from models.orders.problem import OrderProblem, path_cells
from models.orders.simulator import Interrupted, Simulated, simulate_policy
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, Stream, draw, scenario_cells
from models.pricing.audit import late_demand
from models.schema import Request

USUAL = Policy(caution=1.0, hopes=True)
_STEPS: dict[str, tuple[tuple[Any, ...], ...]] = {
    "caution": ((0.7, 0.4), (1.3,)),
    "supply_weight": ((1.25, 1.5, 2), (0.5,)),
    "parent_weight": ((0.5, 0.75, 1.0), (0.1, 0.0)),
}
_BUFFERS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0)
_MOST_PATHS, _FEWEST_PATHS, _PATH_CELLS = 300, 20, 300_000
_CELLS_TO_COMPARE = 1_000_000
_URGENCY_ROUNDS = 8
_MOST_DOUBLINGS = 12


class Tuned(NamedTuple):
    policy: Policy
    missed: dict[str, float]  # by product whose target is out of reach, its fill rate
    complete: bool  # False if time ran out first


def tuning_paths(problem: OrderProblem) -> ScenarioSet:
    plant = problem.plant
    count = max(_FEWEST_PATHS, min(_MOST_PATHS, _PATH_CELLS // scenario_cells(plant)))
    return _paths(problem, 2 if problem.is_certain else count)


def comparing_path_count(request: Request, plant: Plant) -> int:
    """Paths on which to compare rules or schedules; 0 for a plant too large for that."""
    count = min(_MOST_PATHS, _CELLS_TO_COMPARE // path_cells(request, plant))
    return count if count >= 2 * _FEWEST_PATHS else 0


def comparing_paths(problem: OrderProblem, most: int = _MOST_PATHS) -> ScenarioSet:
    count = min(comparing_path_count(problem.request, problem.plant), most)
    return _paths(problem, max(count, _FEWEST_PATHS))


def _paths(problem: OrderProblem, count: int) -> ScenarioSet:
    return draw(problem.request, problem.plant, count, (Stream.TUNING,), "latin_hypercube")


def tuned_buffer(problem: OrderProblem, paths: ScenarioSet) -> Policy:
    """The cost falls and then rises with the buffer, so the search stops at the first rise."""
    best = Policy(hopes=True)
    least = simulate_policy(problem, best, paths).totals.mean()
    for policy in (Policy(buffer=factor, hopes=True) for factor in _BUFFERS):
        cost = simulate_policy(problem, policy, paths).totals.mean()
        if cost >= least:
            break
        best, least = policy, cost
    return best


def fill_rates(paths: ScenarioSet, simulated: Simulated) -> tuple[Floats, Floats]:
    """[N] each product's fill rate, and its standard error as a ratio of two means."""
    late, demand = late_demand(paths.demand, simulated.net_stock), paths.demand.sum(axis=-1)
    mean_demand = np.maximum(demand.mean(axis=0), 1e-300)
    late_share = late.mean(axis=0) / mean_demand
    error = (late - late_share * demand).std(axis=0, ddof=1) / mean_demand / np.sqrt(paths.size)
    return 1 - late_share, error


def cheapest_rule(problem: OrderProblem, usual: Policy, should_stop: Callable[[], bool]) -> Policy:
    """Steps away from each usual figure for as long as that saves."""
    if not comparing_path_count(problem.request, problem.plant) or should_stop():
        return usual
    best, paths = usual, comparing_paths(problem)
    with suppress(Interrupted):
        least = simulate_policy(problem, best, paths, should_stop).totals.mean()
        for name, directions in _STEPS.items():
            start = best
            if name == "supply_weight" and not problem.supply_errors.any():
                continue
            if name == "parent_weight" and not problem.plant.has_components:
                continue
            for values in directions:
                for value in values if best is start else ():
                    policy = start._replace(**{name: value})
                    cost = simulate_policy(problem, policy, paths, should_stop).totals.mean()
                    if cost >= least:
                        break
                    best, least = policy, cost
    return best


def tuned_to_targets(
    problem: OrderProblem,
    rule: Policy,
    completed: Callable[[Policy], Policy],
    should_stop: Callable[[], bool],
) -> Tuned:
    """The rule, made more urgent for each product until its fill-rate target is met.

    `completed` adds what follows from a rule's figures.
    """
    targets = np.array([product.fill_rate_target or 0 for product in problem.request.products])
    plain = completed(rule)
    if not targets.any():
        return Tuned(plain, {}, True)
    if should_stop():
        return Tuned(plain, {}, False)
    arrays, paths = problem.plant.arrays, tuning_paths(problem)
    unit = arrays.backorder_cost[:, 0] + arrays.holding_cost[:, 0]
    unit = np.where(unit > 0, unit, max(arrays.regular_cost.max(), 1.0))

    # Bisects the number of doublings. Products share capacity, so an upper end is not certain.
    low, high = np.zeros_like(targets), np.full_like(targets, _MOST_DOUBLINGS)
    doublings, best, best_rank = low.copy(), Tuned(plain, {}, False), (np.inf, np.inf)
    for attempt in range(_URGENCY_ROUNDS):
        if should_stop():
            return best
        urgent = rule._replace(urgency=tuple(unit * (2**doublings - 1)))
        policy = completed(urgent) if attempt else plain
        try:
            simulated = simulate_policy(problem, policy, paths, should_stop)
        except Interrupted:
            return best
        rates, errors = fill_rates(paths, simulated)
        # A margin of one standard error makes it likely that other paths meet the target too.
        short = np.maximum(targets - np.maximum(rates - errors, 0) - 1e-9, 0)
        rank = (round(float(short.sum()), 4), float(simulated.totals.mean()))
        if rank < best_rank:
            missed = {
                problem.plant.products[i]: float(rates[i])
                for i in np.flatnonzero(rates < targets - 1e-9)
            }
            best, best_rank = Tuned(policy, missed, False), rank
        if attempt == 0 and not short.any():
            break
        low, high = np.where(short > 0, doublings, low), np.where(short > 0, high, doublings)
        high = np.where(
            (short > 0) & (high - low < 0.5), np.minimum(low + 2, _MOST_DOUBLINGS), high
        )
        doublings = high if attempt == _URGENCY_ROUNDS - 2 else (low + high) / 2
    return best._replace(complete=True)
