"""What the orders really cost, and the stock, load and shortages that go with them."""

from models.orders.release import FIRST_PATHS, Released, path_count, simulation_paths
from models.orders.simulator import Futures, Interrupted, Simulated, simulate_policy
from models.reporting import tables
from models.reporting.clock import Allowance
from models.reporting.shortages import shortages
from models.reporting.statistics import estimate
from models.schema.result import Costs, Estimate, Outlook, ProductionOrder


def more_futures(released: Released, allowance: Allowance) -> Futures:
    """On the first paths of the analysis `simulate`, and on fewer rather than be late."""
    problem, futures = released.problem, released.futures
    assert futures is not None
    if problem.is_certain:
        return futures
    wanted = path_count(problem.request, problem.plant)
    size = allowance.affords(wanted - FIRST_PATHS)
    while size >= FIRST_PATHS:
        done = futures.paths.size
        paths = simulation_paths(problem, done + size)
        batch, policy = paths.take(slice(done, None)), released.tuned.policy
        try:
            outcome = simulate_policy(problem, policy, batch, allowance.is_over)
        except Interrupted:
            break
        futures = Futures(paths, Simulated.joined([futures.outcome, outcome]))
        size = allowance.affords(wanted - paths.size, size)
    return futures


def build_outlook(
    released: Released, orders: list[ProductionOrder], lower_bound: float
) -> Outlook | None:
    audited, futures = released.audited, released.futures
    if audited is None or futures is None:
        return None
    problem, plant, (paths, outcome) = released.problem, released.problem.plant, futures
    cost = Estimate(mean=audited.cost, low=audited.cost, high=audited.cost)
    if not problem.is_certain:
        cost = estimate(outcome.totals)
    return Outlook(
        orders=orders,
        cost=cost.mean,
        low=cost.low,
        high=cost.high,
        paths=paths.size,
        lower_bound=min(lower_bound, cost.mean) if problem.is_certain else None,
        costs=Costs(**{kind: part.mean() for kind, part in outcome.parts.items()}),
        fill_rate=tables.fill_rates(plant, paths, outcome.net_stock),
        stock=tables.stock_rows(plant, paths, outcome.made),
        load=tables.load_rows(plant, problem.mean, audited, with_worth=False),
        shortages=shortages(
            plant,
            problem.sequences,
            problem.mean,
            released.quantity,
            paths,
            outcome.net_stock,
        ),
    )
