"""Assembles a result."""

from collections.abc import Callable
from functools import cached_property

from models.orders.release import release_orders
from models.plant.scenarios import ScenarioSet, mean_scenario
from models.plant.schedule import named
from models.pricing.audit import Priced
from models.pricing.floor import unavoidable_cost
from models.pricing.pricer import Pricer
from models.reporting import tables, warnings
from models.reporting.changes import plan_changes
from models.reporting.statistics import percentiles
from models.schema import PlanWarning, Request, Result
from models.schema.result import CostPercentiles, Costs, FreshCost, Kpis, Seconds
from models.solvers.run import is_within, relative_gap


def expected_costs(scenarios: ScenarioSet, priced: Priced) -> Costs:
    return Costs(**{kind: float(scenarios.expected(part)) for kind, part in priced.parts.items()})


class Reporter:
    """Reports on schedules for one request."""

    def __init__(self, request: Request, pricer: Pricer) -> None:
        self._threads = pricer.threads
        self.request, self.plant, self.scenarios = request, pricer.plant, pricer.scenarios

    @cached_property
    def unavoidable_cost(self) -> float:
        return unavoidable_cost(self.plant, self.scenarios)

    @cached_property
    def _input_warnings(self) -> list[PlanWarning]:
        mean = mean_scenario(self.request, self.plant)
        return list(warnings.input_warnings(self.request, self.plant, mean))

    def result(
        self,
        priced: Priced,
        bound: float,
        method: str,
        stop_reason: str,
        seconds: Seconds,
        fresh: FreshCost | None = None,
        out_of_time: Callable[[], bool] = lambda: True,
    ) -> Result:
        """Orders are tuned to fill-rate targets until `out_of_time`."""
        plant, scenarios = self.plant, self.scenarios
        bound = min(bound, priced.cost)
        gap = relative_gap(priced.cost, bound)
        proven = (
            is_within(priced.cost, bound, self.request.options.relative_gap) and not priced.breaches
        )
        orders, order_warnings = release_orders(
            self.request, plant, priced.sequences, self._threads, out_of_time
        )
        schedule, stock = (
            named(plant, priced.sequences),
            tables.stock_rows(plant, scenarios, priced),
        )
        previous = self.request.previous_plan
        return Result(
            status="optimal" if proven else "feasible",
            stop_reason=stop_reason,
            method=method,
            name=self.request.name,
            currency=self.request.currency,
            periods=list(plant.periods),
            scenario_count=scenarios.size,
            schedule=schedule,
            expected_cost=priced.cost,
            lower_bound=bound,
            gap=gap,
            costs=expected_costs(scenarios, priced),
            production_orders=orders,
            changes=plan_changes(previous, self.request.periods, schedule, stock)
            if previous
            else None,
            lots=tables.lot_rows(plant, scenarios, priced),
            stock=stock,
            kpis=self._kpis(priced, bound, fresh),
            warnings=[
                *self._input_warnings,
                *warnings.forced_stock(plant, scenarios, priced),
                *warnings.bent_rules(priced, fresh),
                *order_warnings,
            ],
            seconds=seconds,
        )

    def _kpis(self, priced: Priced, bound: float, fresh: FreshCost | None) -> Kpis:
        plant, scenarios = self.plant, self.scenarios
        floor = min(self.unavoidable_cost, bound)
        p10, p50, p90, p95 = percentiles(
            priced.totals, scenarios.probability, [0.1, 0.5, 0.9, 0.95]
        )
        closed = is_within(priced.cost, bound, 0)
        return Kpis(
            utilization=tables.utilization(plant, scenarios, priced),
            load=tables.load_rows(plant, scenarios, priced),
            fill_rate=tables.fill_rates(plant, scenarios, priced.net_stock),
            changeovers=sum(len(s) - 1 for by_period in priced.sequences for s in by_period),
            cost_percentiles=CostPercentiles(p10=p10, p50=p50, p90=p90, p95=p95),
            unavoidable_cost=floor,
            avoidable_gap=0.0 if closed else relative_gap(priced.cost - floor, bound - floor),
            fresh_cost=fresh,
        )
