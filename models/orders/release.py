"""The orders that go with a schedule."""

from collections.abc import Callable
from typing import NamedTuple

from models.arrays import Floats
from models.orders.best import best_orders
from models.orders.execution import audit_orders
from models.orders.pair import is_pair, pair_orders
from models.orders.policy import Policy, decide, fractional_lots, whole_horizon, with_course
from models.orders.problem import OrderProblem
from models.orders.simulator import Simulated, simulate_policy
from models.orders.tuning import USUAL, Tuned, cheapest_rule, tuned_to_targets
from models.plant.scenarios import Stream, draw

FIRST_PATHS = 20


class Released(NamedTuple):
    problem: OrderProblem
    tuned: Tuned  # its policy starts with the firm orders
    quantity: Floats  # [R, periods] if demand comes as forecast; the first ones are firm
    first_futures: Simulated | None = None  # on the first paths of the stream SIMULATION


def release_orders(
    problem: OrderProblem,
    should_stop: Callable[[], bool],
    start: Floats | None = None,
    is_unwanted: Callable[[], bool] = lambda: False,
) -> Released:
    """For the whole horizon. `should_stop` ends the work on better orders, and there are always
    some. `start` [R, T] is what the search for the schedule had in mind. Raises Interrupted once
    `is_unwanted`."""

    def with_best_orders(policy: Policy) -> Policy:
        window = whole_horizon(problem, policy)
        return policy._replace(first=best_orders(problem, window, start, should_stop))

    if problem.is_certain:
        tuned = tuned_to_targets(problem, USUAL, with_best_orders, should_stop)
        assert tuned.policy.first is not None
        return Released(problem, tuned, tuned.policy.first)

    rule = cheapest_rule(problem, should_stop)
    tuned = tuned_to_targets(problem, rule, lambda p: with_course(problem, p), should_stop)
    policy = tuned.policy
    if is_pair(problem) and not any(p.fill_rate_target for p in problem.request.products):
        window = whole_horizon(problem, policy)
        planned = fractional_lots(window, problem.threads)[0]
        policy = policy._replace(first=pair_orders(problem, window, planned, should_stop))
    # Setting up a period's program takes longer than solving it, so some futures go along.
    paths = draw(problem.request, problem.plant, FIRST_PATHS, (Stream.SIMULATION,))
    together = problem.mean.joined(paths)
    simulated = simulate_policy(problem, policy, together, is_unwanted)
    quantity, futures = simulated.ordered[0], simulated.take(slice(1, None))
    is_bent = bool(audit_orders(problem, quantity).breaches)
    if is_bent:
        # Period by period, rounding can lead to where no orders keep the rules.
        quantity = best_orders(problem, whole_horizon(problem, policy), quantity, should_stop)
    if not problem.own_demand_known:
        policy = policy._replace(first=quantity[:, : problem.commit_periods])
    return Released(problem, tuned._replace(policy=policy), quantity, None if is_bent else futures)


def quick_orders(problem: OrderProblem, should_stop: Callable[[], bool]) -> Released:
    """For the first periods alone, by rounding."""
    tuned = tuned_to_targets(problem, USUAL, lambda policy: policy, should_stop)
    opening, demand = problem.plant.arrays.opening_stock[None], problem.mean_demand[:, 0]
    return Released(problem, tuned, decide(problem, tuned.policy, 0, opening, demand)[0])
