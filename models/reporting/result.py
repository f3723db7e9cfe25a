"""Assembles a result."""

from typing import NamedTuple

import numpy as np

from models.garbage import collection_paused
from models.orders.release import Released
from models.orders.rows import order_rows, purchase_rows
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import changed_to, named
from models.pricing.audit import Priced
from models.pricing.pricer import Pricer, is_rough
from models.reporting import tables, warnings
from models.reporting.changes import plan_changes
from models.reporting.clock import Clock
from models.reporting.grouping import grouped
from models.reporting.order_warnings import component_warnings, order_warnings, overflow_warnings
from models.reporting.outlook import build_outlook
from models.reporting.statistics import percentiles
from models.schema import PlanWarning, Request, Result
from models.schema.result import CostPercentiles, Costs, FreshCost, Kpis, Outlook
from models.solvers.run import is_within, relative_gap
from models.solvers.scheduler import Chosen


def expected_costs(scenarios: ScenarioSet, priced: Priced) -> Costs:
    return Costs(**{kind: float(scenarios.expected(part)) for kind, part in priced.parts.items()})


class Plan(NamedTuple):
    """What the steps of a solve have found."""

    chosen: Chosen
    released: Released
    priced: Priced  # the lots with foresight
    fresh: FreshCost | None


@collection_paused()
def build_result(request: Request, pricer: Pricer, plan: Plan, clock: Clock) -> Result:
    plant, scenarios = pricer.plant, pricer.scenarios
    chosen, released, priced, fresh = plan
    bound, previous = min(chosen.bound, priced.cost), request.previous_plan
    orders, futures = order_rows(released.problem, released.quantity), released.futures
    outlook = build_outlook(released, orders, max(bound, chosen.orders_bound))
    firm_periods = set(plant.periods[: request.options.commit_periods])
    proven = _is_proven(request, plan, outlook)
    has_ended = chosen.stop_reason not in ("running", "evaluated")
    schedule, stock = (
        named(plant, priced.sequences),
        tables.stock_rows(plant, scenarios, np.add(*priced.lots)),
    )
    return Result(
        status="optimal" if proven else "feasible",
        objective="outlook.cost" if request.plans_batches else "expected_cost",
        stop_reason="gap_reached" if proven and has_ended else chosen.stop_reason,
        method=chosen.method,
        name=request.name,
        currency=request.currency,
        periods=list(plant.periods),
        scenario_count=scenarios.size,
        schedule=schedule,
        expected_cost=priced.cost,
        lower_bound=bound,
        gap=relative_gap(priced.cost, bound),
        costs=expected_costs(scenarios, priced),
        production_orders=[order for order in orders if order.period in firm_periods],
        purchase_orders=purchase_rows(released.problem, released.quantity),
        outlook=outlook,
        changes=plan_changes(previous, request.periods, schedule, stock) if previous else None,
        lots=tables.lot_rows(plant, scenarios, priced),
        stock=stock,
        kpis=_kpis(pricer, plan, bound),
        warnings=grouped(
            [
                *warnings.input_warnings(request, plant, released.problem.mean),
                *warnings.forced_stock(plant, scenarios, priced),
                *warnings.bent_rules(priced, fresh),
                *([_rough_lots(request, scenarios.size)] if is_rough(priced) else ()),
                *order_warnings(released),
                *component_warnings(orders),
                *(overflow_warnings(plant, futures.outcome.net_stock) if futures else ()),
                *chosen.warnings,
                *(clock.warnings(scenarios.size) if chosen.stop_reason != "running" else ()),
            ],
            plant.periods,
        ),
        seconds=clock.seconds(),  # last, so that it counts the tables
    )


def _rough_lots(request: Request, scenario_count: int) -> PlanWarning:
    ways = [f"raise {'work_limit' if request.options.work_limit else 'time_limit_seconds'}"]
    ways += ["use fewer scenarios"] * (scenario_count > 1)
    ways += ["use fewer periods or products", "take load off the machines that are always full"]
    return PlanWarning(
        code="lots_not_optimized",
        message="The best lots for this schedule would take too long to find, so a quick rule set "
        "some or all of them. expected_cost, and fresh_cost if there is one, can be reached, but "
        f"better lots may cost less. To get the best lots, {', or '.join(ways)}.",
    )


def _is_proven(request: Request, plan: Plan, outlook: Outlook | None) -> bool:
    gap, priced, audited = request.options.relative_gap, plan.priced, plan.released.audited
    if not (request.plans_batches and outlook and audited):
        return is_within(priced.cost, plan.chosen.bound, gap) and not priced.breaches
    bound = outlook.lower_bound
    return bound is not None and is_within(outlook.cost, bound, gap) and not audited.breaches


def _kpis(pricer: Pricer, plan: Plan, bound: float) -> Kpis:
    plant, scenarios, priced = pricer.plant, pricer.scenarios, plan.priced
    floor, closed = min(plan.chosen.unavoidable_cost, bound), is_within(priced.cost, bound, 0)
    p10, p50, p90, p95 = percentiles(priced.totals, scenarios.probability, [0.1, 0.5, 0.9, 0.95])
    return Kpis(
        utilization=tables.utilization(plant, scenarios, priced),
        load=tables.load_rows(plant, scenarios, priced, with_worth=not is_rough(priced)),
        fill_rate=tables.fill_rates(plant, scenarios, priced.net_stock),
        changeovers=sum(
            len(changed_to(plant, m, s)) for m, own in enumerate(priced.sequences) for s in own
        ),
        cost_percentiles=CostPercentiles(p10=p10, p50=p50, p90=p90, p95=p95),
        unavoidable_cost=floor,
        avoidable_gap=0.0 if closed else relative_gap(priced.cost - floor, bound - floor),
        fresh_cost=plan.fresh,
    )
