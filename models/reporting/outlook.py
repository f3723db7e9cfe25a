"""What the orders really cost, and the stock, load and shortages that go with them."""

import time
from typing import NamedTuple

import numpy as np

from models.orders.policy import moves_a_lot
from models.orders.problem import path_cells
from models.orders.release import FIRST_PATHS, Released
from models.orders.simulator import Interrupted, Simulated, simulate_policy
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet, Stream, draw
from models.pricing.audit import Priced
from models.reporting import tables
from models.reporting.shortages import shortages
from models.reporting.statistics import estimate
from models.schema import Request
from models.schema.result import Costs, Estimate, Outlook, ProductionOrder

_MOST_PATHS, _MOST_CELLS = 1000, 10_000_000
_SECONDS_PER_CELL = 5e-7
_MOVES_LIKE_A_PROGRAM = 15  # for each lot, which take as long as a decision's linear program


class Futures(NamedTuple):
    """Equally likely paths, and how the orders fare on them."""

    paths: ScenarioSet
    outcome: Simulated


def path_count(request: Request, plant: Plant) -> int:
    return max(FIRST_PATHS, min(_MOST_PATHS, _MOST_CELLS // path_cells(request, plant)))


def path_seconds(request: Request, plant: Plant) -> float:
    """A guess, for sharing out the time."""
    annealing = moves_a_lot(plant) / _MOVES_LIKE_A_PROGRAM if request.plans_batches else 0
    return _SECONDS_PER_CELL * path_cells(request, plant) * (1 + annealing)


def simulate_futures(released: Released, audited: Priced, deadline: float) -> Futures:
    """On the first paths of the analysis `simulate`, and on fewer rather than pass the deadline."""
    problem, began = released.problem, time.monotonic()
    if problem.is_certain:
        made = np.add(*audited.lots)
        outcome = Simulated(made, made, audited.net_stock, audited.parts, audited.totals)
        return Futures(problem.mean, outcome)
    wanted = path_count(problem.request, problem.plant) if began < deadline else FIRST_PATHS
    paths = draw(problem.request, problem.plant, wanted, (Stream.SIMULATION,))
    batches = [released.first_futures] if released.first_futures else []
    done = FIRST_PATHS * len(batches)
    affordable = int((deadline - began) / path_seconds(problem.request, problem.plant))
    size = min(wanted - done, max(affordable // 3, FIRST_PATHS))

    def is_late() -> bool:
        return bool(batches) and time.monotonic() > deadline

    while size >= FIRST_PATHS:
        batch, started = paths.take(slice(done, done + size)), time.monotonic()
        try:
            batches.append(simulate_policy(problem, released.tuned.policy, batch, is_late))
        except Interrupted:
            break
        done, now = done + size, time.monotonic()
        fitting = 0.9 * size * max(deadline - now, 0) / max(now - started, 1e-6)
        size = int(min(wanted - done, fitting))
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
