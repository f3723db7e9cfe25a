"""Simulates the horizon along paths of demand and supply."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.execution import execute
from models.orders.policy import Policy, decide, with_course
from models.orders.problem import OrderProblem
from models.orders.stocks import Stocks
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Lots
from models.plant.store import Store, own_inflow, rationed
from models.pricing.audit import cost_parts, stock_levels


class Simulated(NamedTuple):
    ordered: Floats  # [paths, R, T]
    made: Floats  # [paths, R, T], less where the line was too slow or down, or components short
    net_stock: Floats  # [paths, N, T]
    parts: dict[str, Floats]  # [paths] for each kind of cost
    totals: Floats  # [paths]

    def take(self, paths: slice) -> "Simulated":
        parts = {kind: part[paths] for kind, part in self.parts.items()}
        return Simulated(
            self.ordered[paths], self.made[paths], self.net_stock[paths], parts, self.totals[paths]
        )

    @staticmethod
    def joined(batches: list["Simulated"]) -> "Simulated":
        ordered, made, net_stock, totals = (
            np.concatenate([getattr(batch, name) for batch in batches])
            for name in ("ordered", "made", "net_stock", "totals")
        )
        parts = {
            kind: np.concatenate([b.parts[kind] for b in batches]) for kind in batches[0].parts
        }
        return Simulated(ordered, made, net_stock, parts, totals)


class Futures(NamedTuple):
    """Equally likely paths, and how the orders fare on them."""

    paths: ScenarioSet
    outcome: Simulated


class Interrupted(Exception):
    """`should_stop` said so before the last period."""


def simulate_policy(
    problem: OrderProblem,
    policy: Policy,
    paths: ScenarioSet,
    should_stop: Callable[[], bool] = lambda: False,
) -> Simulated:
    plant = problem.plant
    ordered, regular, overtime = np.zeros((3, *paths.minutes_per_unit.shape))
    stocks, settled = Stocks(problem, paths.size), 0
    store = Store(plant, own_inflow(plant, paths.size)) if plant.has_components else None
    if policy.first is not None:
        settled = policy.first.shape[1]
        ordered[..., :settled] = policy.first
    if settled < plant.period_count:
        policy = with_course(problem, policy)
    for t in range(plant.period_count):
        if should_stop():
            raise Interrupted
        if t >= settled and t % problem.commit_periods == 0:
            expected = (
                paths.demand[..., t] if problem.own_demand_known else problem.mean_demand[:, t]
            )
            firm = decide(problem, policy, t, stocks.needs(expected))
            ordered[..., t : t + problem.commit_periods] = firm
            if store and t:  # stock is held back from own demand only for firm orders
                store.keep(stocks.net)
        if store:
            lots = _with_components(problem, t, ordered[..., t], paths, store)
        else:
            lots = execute(problem, t, ordered[..., t], paths)
        regular[..., t], overtime[..., t] = lots
        made = plant.sum_by_product((lots.regular + lots.overtime)[..., None])[..., 0]
        stocks.advance(made, paths.good_share[..., t], paths.demand[..., t])
    flow = stock_levels(plant, paths, regular + overtime)
    parts = cost_parts(plant, problem.setups, Lots(regular, overtime), flow)
    return Simulated(
        ordered, regular + overtime, flow.net, parts, np.sum(list(parts.values()), axis=0)
    )


def _with_components(
    problem: OrderProblem, period: int, ordered: Floats, paths: ScenarioSet, store: Store
) -> Lots:
    """A lot that the period's end cuts may in turn leave its parents short."""
    good = paths.good_share[..., period]
    in_time = np.add(*execute(problem, period, store.allowed(ordered, good), paths))
    made = store.allowed(in_time, good)
    store.advance(made, good)
    return execute(problem, period, made, paths)


def forecast_orders(problem: OrderProblem, simulated: Simulated) -> Floats:
    """[R, T] of the first path, which is the forecast. Each finds its components."""
    return np.asarray(
        rationed(problem.plant, own_inflow(problem.plant, 1), simulated.ordered[:1])[0]
    )
