"""What the orders really cost, and the stock, load and shortages that go with them."""

import time
from typing import NamedTuple

import numpy as np

from models.orders.problem import path_cells
from models.orders.release import Released
from models.orders.simulator import Simulated, simulate_policy
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, Stream, draw
from models.pricing.audit import Priced
from models.reporting import tables
from models.reporting.shortages import shortages
from models.reporting.statistics import estimate
from models.schema import Request
from models.schema.result import Costs, Estimate, Outlook, ProductionOrder

FIRST_PATHS = 20
_MOST_PATHS, _MOST_CELLS = 1000, 10_000_000


class Futures(NamedTuple):
    """Equally likely paths, and how the orders fare on them."""

    paths: ScenarioSet
    outcome: Simulated


def path_count(request: Request, plant: Plant) -> int:
    return max(FIRST_PATHS, min(_MOST_PATHS, _MOST_CELLS // path_cells(request, plant)))


def simulate_futures(released: Released, audited: Priced, deadline: float) -> Futures:
    """On the first paths of the analysis `simulate`, and on fewer rather than pass the deadline."""
    problem, began = released.problem, time.monotonic()
    if problem.is_certain:
        made = np.add(*audited.lots)
        outcome = Simulated(made, made, audited.net_stock, audited.parts, audited.totals)
        return Futures(problem.mean, outcome)
    wanted = path_count(problem.request, problem.plant) if began < deadline else FIRST_PATHS
    paths = draw(problem.request, problem.plant, wanted, (Stream.SIMULATION,))
    batches, done, size = [], 0, FIRST_PATHS
    while size >= FIRST_PATHS:
        batch, started = paths.take(slice(done, done + size)), time.monotonic()
        batches.append(simulate_policy(problem, released.tuned.policy, batch))
        done, now = done + size, time.monotonic()
        affordable = size * (deadline - now) / max(now - started, 1e-6)
        size = int(min(wanted - done, 10 * done, max(0.9 * affordable, 0)))
    return Futures(paths.take(slice(done)), Simulated.joined(batches))


def build_outlook(
    released: Released,
    orders: list[ProductionOrder],
    audited: Priced,
    futures: Futures,
    lower_bound: float,
) -> Outlook:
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
        stock=tables.stock_rows(plant, paths, outcome.made, outcome.net_stock),
        load=tables.load_rows(plant, problem.mean, audited, with_worth=False),
        shortages=shortages(
            plant,
            problem.sequences,
            problem.mean,
            released.quantity,
            paths.demand,
            outcome.net_stock,
        ),
    )
