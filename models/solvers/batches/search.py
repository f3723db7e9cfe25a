"""Cycles of annealing over orders and sequences together."""

import numpy as np

from models.orders.batches import BatchChain
from models.orders.curves import Curves, expected_curves
from models.orders.execution import audit_orders
from models.orders.policy import Policy, fractional_lots, planning_costs, whole_horizon
from models.orders.problem import OrderProblem
from models.orders.risk import stock_errors
from models.orders.rounding import whole_lots
from models.pricing.audit import Priced
from models.solvers.batches.run import BatchRun

_MOVES_IN_A_CYCLE = 30_000  # for each possible lot
_FIRST_CYCLE_SHARE = 0.02
_CAUTIONS = (0.5, 0.25, 0.75, 0.0, 1.0)  # simulation tells which one fits the plant
_CYCLES_UNDER_UNCERTAINTY = 20  # with nothing to prove, the search has to end somewhere
_LONGEST_GAP = 6  # periods since a product's last order, beyond which all count alike
_HOT, _WARM, _COLD = 0.3, 0.15, 0.03  # of what a lot costs
_HEAT_WITH_COMPONENTS = 0.5  # since few moves keep every level in step
_PRICE_DRIFT = 15  # of a fault's price over a whole cycle, as a power of e
_TICK_SECONDS, _REPORT_SECONDS = 0.02, 0.5
_SECONDS_A_MOVE = 5e-7
_PLANNED_COSTS = ("changeover", "holding", "overtime", "scrap")


class BatchCycles:
    """One thread's chain. It works on mean demand, with stock at its expected cost."""

    def __init__(self, run: BatchRun, worker: int, floor: float) -> None:
        self._run, self._worker, self._floor, self._cycle = run, worker, floor, 0
        self._window = whole_horizon(run.problem, Policy())
        self._moves_per_second, self._now = 0.0, run.timer.now

    def until(self, end: float) -> None:
        run = self._run
        cycles = np.inf if run.problem.is_certain else _CYCLES_UNDER_UNCERTAINTY / run.threads
        while not run.finished and self._cycle < cycles and self._now() < end - run.seconds:
            self.cycle(end - run.seconds)

    def cycle(self, end: float) -> None:
        """The first is short. Later ones share the time that is left evenly."""
        run, problem, began = self._run, self._run.problem, self._now()
        number, self._cycle = self._cycle * run.threads + self._worker, self._cycle + 1
        moves = (
            _MOVES_IN_A_CYCLE * problem.plant.arrays.blocked.size / (1 if problem.is_certain else 4)
        )
        seconds = end - began
        if self._moves_per_second:
            fitting = seconds // (moves / self._moves_per_second + run.seconds)
            seconds /= max(fitting, 1)
        else:
            moves *= _FIRST_CYCLE_SHARE
        curves = [self._window.curves]
        if not problem.is_certain:
            curves = _curves_by_gap(problem, _CAUTIONS[number % len(_CAUTIONS)])
        chain = BatchChain(self._window, curves, is_fixed=False, seed=run.seed_for(1 + number))
        heat = _WARM if self._cycle % 3 == 0 else _HOT
        self._cool(
            chain, heat * (_HEAT_WITH_COMPONENTS if run.plant.has_components else 1), moves, seconds
        )
        if found := chain.best:
            run.consider(*found)

    def _cool(self, chain: BatchChain, heat: float, moves: float, seconds: float) -> None:
        """Ends after this many moves or seconds."""
        run, began = self._run, self._now()
        sequences, orders = run.plan
        problem = run.problem.with_schedule(sequences)
        if orders is None:
            window = whole_horizon(problem, Policy())
            orders = whole_lots(window, fractional_lots(window, 1))[0]
        unit = self._lot_cost(problem, audit_orders(problem, orders, in_steps=False))
        price = unit / max(
            float(problem.plant.arrays.capacity[: run.plant.line_count].mean()), 1e-9
        )
        chain.start_from(problem.sequences, orders, price, max(price, 2 * chain.dearest_minute))
        made, batch, report = 0, 200, began + _REPORT_SECONDS
        while not run.finished:
            now = self._now()
            if (done := max(made / moves, (now - began) / seconds)) >= 1:
                break
            temperature = unit * heat * (_COLD / heat) ** done * min(1.0, 20 * (1 - done))
            expected = min(moves, self._moves_per_second * seconds or moves)
            chain.walks.fault_price[3] = min(_PRICE_DRIFT / expected, 0.01)
            chain.advance(temperature, temperature, batch)
            run.timer.count(_SECONDS_A_MOVE * batch)
            made, later = made + batch, self._now()
            fitting = batch * _TICK_SECONDS / max(later - now, 1e-6)
            batch = int(max(50, min(2 * batch, fitting, moves / 100)))
            self._moves_per_second = made / (later - began)
            if later > report and problem.is_certain and chain.walks.best_cost[0] < run.cost:
                self._report(chain)
                report = self._now() + max(_REPORT_SECONDS, 15 * (self._now() - later))

    def _lot_cost(self, problem: OrderProblem, audited: Priced) -> float:
        """What a lot typically costs in changeovers and stock, for the scale of the heat."""
        lots = max(int(np.count_nonzero(np.add(*audited.lots))), len(problem.plant.products))
        steps = problem.plant.arrays.lot_step * np.abs(problem.plant.arrays.holding_cost[:, 0])
        usual = sum(abs(audited.parts[kind][0]) for kind in _PLANNED_COSTS)
        avoidable = audited.cost - self._floor
        return float(max(usual / lots, steps.mean(), 0.05 * avoidable / lots, 1e-9))

    def _report(self, chain: BatchChain) -> None:
        if found := chain.best:
            audited = audit_orders(self._run.problem.with_schedule(found.sequences), found.quantity)
            if not audited.breaches:
                self._run.offer(*found, audited.cost)


def _curves_by_gap(problem: OrderProblem, caution: float) -> list[Curves]:
    """The longer a product has gone without an order, the less is known of its stock."""
    products, count = problem.mean_demand.shape
    periods, cost = np.tile(np.arange(count), (products, 1)), planning_costs(problem, problem.plant)
    periods -= problem.plant.arrays.lead_time[:, None]
    gaps, weight = range(min(_LONGEST_GAP, count - 1) + 1), Policy().parent_weight
    errors = (
        stock_errors(problem, slice(0, count), periods - gap, caution, weight) for gap in gaps
    )
    return [expected_curves(cost, error) for error in errors]
