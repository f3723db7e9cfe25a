"""The orders that go with a schedule."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.best import best_orders
from models.orders.execution import audit_orders
from models.orders.pair import is_pair, pair_orders
from models.orders.policy import Policy, decide, fractional_lots, whole_horizon, with_course
from models.orders.problem import OrderProblem, path_cells
from models.orders.simulator import Futures, Simulated, forecast_orders, simulate_policy
from models.orders.stocks import Stocks
from models.orders.tuning import USUAL, Tuned, cheapest_rule, tuned_to_targets
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, Stream, draw
from models.plant.schedule import Lots
from models.plant.waste import useless_parents
from models.pricing.audit import Priced
from models.schema import Request

FIRST_PATHS, FEWEST_PATHS = 20, 5
_MOST_PATHS, _MOST_CELLS = 1000, 10_000_000


class Released(NamedTuple):
    problem: OrderProblem
    tuned: Tuned  # its policy starts with the firm orders
    quantity: Floats  # [R, periods] if demand comes as forecast; the first ones are firm
    audited: Priced | None = None  # at mean values, if the orders cover the whole horizon
    futures: Futures | None = None  # likewise


def path_count(request: Request, plant: Plant) -> int:
    """For the outlook, if there is time."""
    return max(FIRST_PATHS, min(_MOST_PATHS, _MOST_CELLS // path_cells(request, plant)))


def simulation_paths(problem: OrderProblem, count: int) -> ScenarioSet:
    """A larger count begins with the same paths."""
    return draw(problem.request, problem.plant, count, (Stream.SIMULATION,))


def release_orders(
    problem: OrderProblem,
    should_stop: Callable[[], bool],
    start: Floats | None = None,
    is_unwanted: Callable[[], bool] = lambda: False,
    usual: Policy = USUAL,
    foresight: Lots | None = None,
    first_paths: int = FIRST_PATHS,
) -> Released:
    """For the whole horizon. `should_stop` ends the work on better orders, and there are always
    some. `start` [R, T] is what the search for the schedule had in mind. Raises Interrupted once
    `is_unwanted`. `usual` is the rule before any tuning. If all is certain, the lots with
    `foresight` spare planning them again."""

    def with_best_orders(policy: Policy) -> Policy:
        window = whole_horizon(problem, policy)
        is_as_good = not (any(policy.urgency) or useless_parents(problem.plant).any())
        planned = np.add(*foresight) if foresight and is_as_good else None
        return policy._replace(first=best_orders(problem, window, start, should_stop, planned))

    if problem.is_certain:
        tuned = tuned_to_targets(problem, usual, with_best_orders, should_stop)
        assert tuned.policy.first is not None
        audited = audit_orders(problem, tuned.policy.first)
        made = np.add(*audited.lots)
        outcome = Simulated(made, made, audited.net_stock, audited.parts, audited.totals)
        return Released(problem, tuned, tuned.policy.first, audited, Futures(problem.mean, outcome))

    rule = cheapest_rule(problem, usual, should_stop)
    tuned = tuned_to_targets(problem, rule, lambda p: with_course(problem, p), should_stop)
    policy = tuned.policy
    if is_pair(problem) and not any(p.fill_rate_target for p in problem.request.products):
        window = whole_horizon(problem, policy)
        planned = fractional_lots(window, problem.threads)[0]
        policy = policy._replace(first=pair_orders(problem, window, planned, should_stop))
    # Setting up a period's program takes longer than solving it, so some futures go along.
    paths = simulation_paths(problem, first_paths)
    together = problem.mean.joined(paths)
    simulated = simulate_policy(problem, policy, together, is_unwanted)
    quantity, outcome = forecast_orders(problem, simulated), simulated.take(slice(1, None))
    firm = quantity[:, : problem.commit_periods]
    if policy.hopes and problem.plant.arrays.breaks_down.any():  # later ones are for mean downtime
        problem, at_mean = problem.with_time_for(firm), policy._replace(first=firm, hopes=False)
        quantity = forecast_orders(
            problem, simulate_policy(problem, at_mean, problem.mean, is_unwanted)
        )
    audited = audit_orders(problem, quantity)
    if audited.breaches and usual.course is None:  # with one, the horizon is too long to plan
        # Period by period, rounding can lead to where no orders keep the rules.
        quantity = best_orders(problem, whole_horizon(problem, policy), quantity, should_stop)
        audited = audit_orders(problem, quantity)
    if not problem.own_demand_known:
        policy = policy._replace(first=quantity[:, : problem.commit_periods])
        if not np.array_equal(quantity[:, : problem.commit_periods], firm):
            outcome = simulate_policy(problem, policy, paths, is_unwanted)
    futures = Futures(paths, outcome)
    return Released(problem, tuned._replace(policy=policy), quantity, audited, futures)


def quick_orders(
    problem: OrderProblem, should_stop: Callable[[], bool], usual: Policy = USUAL
) -> Released:
    """For the first periods alone, by rounding."""
    tuned = tuned_to_targets(problem, usual, lambda policy: policy, should_stop)
    needs = Stocks(problem, 1).needs(problem.mean_demand[:, 0])
    firm = decide(problem, tuned.policy, 0, needs)[0]
    return Released(problem.with_time_for(firm), tuned, firm)
