"""Warnings in a planner's words: some from the request alone, some from the plan."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Flags, Floats
from models.orders.times import date_warnings
from models.plant.bills import material_cost
from models.plant.echelon import echelon
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import production_room
from models.plant.split import machine_groups
from models.plant.stock import on_arrival
from models.pricing.audit import Priced
from models.pricing.floor import cheapest_unit_cost, netted, to_horizon
from models.reporting.words import amount, labels
from models.schema import PlanWarning, Request
from models.schema.result import FreshCost

Warnings = Iterator[PlanWarning]
_NOTABLE_SHARE = 1e-3


def input_warnings(request: Request, plant: Plant, mean: ScenarioSet) -> Warnings:
    groups = [own for own in machine_groups(plant, False) if own[0] < plant.line_count]
    singles = [[machine] for group in groups if len(group) > 1 for machine in group]
    for machines in groups + singles:
        yield from _capacity(plant, mean, machines)
    yield from _cheap_backorders(plant, mean)
    yield from _profitable_stock(plant)
    yield from date_warnings(request)
    yield from _unused_fields(request)
    if request.previous_plan:
        yield from _stock_of_unknown_age(plant, mean)


def _stock_of_unknown_age(plant: Plant, mean: ScenarioSet) -> Warnings:
    """Where the plan counts on it beyond the first period."""
    left = plant.arrays.opening_stock - mean.demand[0, :, 0]
    for product in np.flatnonzero(plant.perishes & (plant.arrays.shelf_life > 0) & (left > 0)):
        name = plant.products[product]
        yield PlanWarning(
            code="opening_stock_counts_as_fresh",
            product=name,
            message=f"The opening stock of '{name}' gets a whole shelf life, and "
            f"{amount(left[product])} units of it outlast the first period. Leave out those that "
            "will expire before their use.",
        )


def _unused_fields(request: Request) -> Warnings:
    for product in request.products:
        if product.demand is not None and product.id in (request.scenarios.history or {}):
            yield PlanWarning(
                code="demand_unused",
                product=product.id,
                message=f"The demand of '{product.id}' is not used: scenarios.history replaces it.",
            )
        if product.scrap_cost and product.shelf_life_periods is None:
            yield PlanWarning(
                code="scrap_cost_unused",
                product=product.id,
                message=f"The scrap_cost of '{product.id}' is not used: it is for units past their "
                "shelf_life_periods. A bad unit costs what making it did.",
            )
    for machine in request.machines:
        if machine.time_factor is not None and request.scenarios.explicit is not None:
            yield PlanWarning(
                code="time_factor_unused",
                machine=machine.id,
                message=f"The time_factor distribution of '{machine.id}' is not used: explicit "
                "scenarios bring their own time factors, 1 where they give none.",
            )
        if machine.keeps_setup and (machine.start_minutes or machine.start_cost):
            yield PlanWarning(
                code="start_unused",
                machine=machine.id,
                message=f"The start_minutes and start_cost of '{machine.id}' are not used: it "
                "keeps its setup. Set keeps_setup to false if it starts every period clean.",
            )


def _units_to_start(plant: Plant, mean: ScenarioSet) -> Floats:
    """[N, T] by the end of each period, at least, for the mean demand that is due from them."""
    so_far = netted(plant, echelon(plant, mean).demand[0]).need.cumsum(axis=1)
    due = np.maximum.accumulate(on_arrival(plant, so_far), axis=1)
    best, added = np.maximum.accumulate(plant.arrays.good_share, axis=1), np.diff(due, prepend=0.0)
    return np.asarray(np.divide(added, best, out=0 * added, where=best > 0).cumsum(axis=1))


def _capacity(plant: Plant, mean: ScenarioSet, machines: list[int]) -> Warnings:
    """Counts the products that only these machines make, each at its best speed."""
    arrays = plant.arrays
    here = np.isin(arrays.machine, machines)
    fastest = plant.least_by_product(mean.minutes_per_unit[0].min(axis=1) * here)
    needed = fastest @ _units_to_start(plant, mean)
    room = production_room(plant)
    names = ", ".join(f"'{plant.machines[machine]}'" for machine in machines)
    for minutes, what, outcome in (
        (room, "capacity", "Some demand will be late."),
        (arrays.capacity, "regular capacity", "The plan needs overtime or will be late."),
    ):
        missing = needed - minutes[machines].sum(axis=0).cumsum()
        if (short := missing > 1e-6 * needed).any():
            yield PlanWarning(
                code="demand_exceeds_capacity",
                machine=plant.machines[machines[0]] if len(machines) == 1 else None,
                periods=labels(plant, short),
                message=f"Mean demand up to {plant.periods[missing.argmax()]} exceeds the {what} "
                f"of {names} by {amount(missing.max())} minutes, before changeovers. {outcome}",
            )
            return


def _cheap_backorders(plant: Plant, mean: ScenarioSet) -> Warnings:
    arrays, unit_cost = plant.arrays, cheapest_unit_cost(plant.in_good_units())
    never_made = to_horizon(arrays.backorder_cost + arrays.safety_cost)
    demand, material = netted(plant, mean.demand[0]).need, material_cost(plant)
    for product, name in enumerate(plant.products):
        cost = unit_cost[arrays.product == product].min() + material[product]
        if (dropped := (never_made[product] < cost) & (demand[product] > 0)).any():
            periods = labels(plant, dropped)
            yield PlanWarning(
                code="demand_dropped_at_horizon",
                product=name,
                periods=periods,
                message=f"From {periods[0]} on, leaving demand for '{name}' open costs less than "
                f"making it ({amount(cost)} a unit), so the plan drops it. Raise backorder_cost "
                "or final_backorder_cost if it must be served.",
            )


def _profitable_stock(plant: Plant) -> Warnings:
    arrays = plant.arrays
    kept = material_cost(plant) + arrays.holding_cost[:, -1]
    earning = cheapest_unit_cost(plant.in_good_units()) + kept[arrays.product] < 0
    for product in np.unique(arrays.product[earning]):
        name = plant.products[product]
        yield PlanWarning(
            code="final_stock_earns_money",
            product=name,
            message=f"The final_inventory_value of '{name}' exceeds the cost of making and holding "
            "it, so the plan fills spare capacity with it.",
        )


def _forced_stock_warning(plant: Plant, machine: int, detail: str, periods: Flags) -> PlanWarning:
    name, share = plant.machines[machine], plant.arrays.min_utilization[machine]
    return PlanWarning(
        code="min_utilization_forces_stock",
        machine=name,
        periods=labels(plant, periods),
        message=f"Keeping '{name}' at least {share:.0%} busy builds stock that nobody ordered: "
        f"{detail}. Lower min_utilization or {plant.capacity_name(machine)} to avoid it.",
    )


def expected_forced_stock(plant: Plant, mean: ScenarioSet) -> Warnings:
    """Before a solve: the minimum exceeds all the work that the machine could be given."""
    arrays = plant.arrays
    demand = _units_to_start(plant, mean)[arrays.product, -1]
    work = plant.sum_by_machine((demand * mean.minutes_per_unit[0].max(axis=1))[:, None])[:, 0]
    spare = arrays.min_utilization * arrays.capacity.sum(axis=1) - work
    for machine in np.flatnonzero(spare > _NOTABLE_SHARE * work).tolist():
        detail = f"mean demand leaves {amount(spare[machine])} of those minutes unfilled"
        yield _forced_stock_warning(plant, machine, detail, arrays.capacity[machine] > 0)


def forced_stock(plant: Plant, scenarios: ScenarioSet, priced: Priced) -> Warnings:
    """After a solve: the machine runs at its minimum and makes units that are never demanded."""
    arrays, speed = plant.arrays, scenarios.minutes_per_unit
    wanted = np.maximum(netted(plant, scenarios.demand).left, arrays.safety_stock)[..., -1]
    wanted = np.maximum(wanted, arrays.end_width[:-1, :, -1].sum(axis=0))
    surplus: Floats = np.maximum(priced.net_stock[..., -1] - wanted, 0)
    busy = plant.sum_by_machine(priced.lots.regular * speed) + priced.setups.minutes
    least = arrays.min_utilization[:, None] * scenarios.capacity
    at_minimum = (busy <= least * (1 + 1e-6)) & (least > 0)
    for machine in np.flatnonzero(at_minimum.any(axis=(0, 2))).tolist():
        routes = plant.routes(machine)
        made = (priced.lots.regular[:, routes] * at_minimum[:, machine, None]).sum(axis=-1)
        forced = np.minimum(made, surplus[:, arrays.product[routes]]).sum(axis=1)
        units = float(scenarios.expected(forced))
        if units > _NOTABLE_SHARE * scenarios.expected(priced.lots.regular[:, routes]).sum():
            detail = f"{amount(units)} units on average are left at the end"
            periods = at_minimum[forced > 0, machine].any(axis=0)
            yield _forced_stock_warning(plant, machine, detail, periods)


def bent_rules(priced: Priced, fresh: FreshCost | None) -> Warnings:
    for breach in priced.breaches:
        yield PlanWarning(
            code="rule_bent",
            message=f"{breach.message}, in {breach.scenarios.sum()} of {len(breach.scenarios)} "
            "scenarios. They are priced with the rule bent as little as possible.",
        )
    if fresh is not None and fresh.draws_with_bent_rules:
        yield PlanWarning(
            code="rule_bent_in_fresh_draws",
            message=f"In {fresh.draws_with_bent_rules} of {fresh.draws} fresh draws, minimum lots, "
            "minimum utilisation or the warehouse limit cannot be kept. Those draws are priced "
            "with the rule bent as little as possible.",
        )


def too_short(request: Request, scenario_count: int, least_seconds: float) -> PlanWarning:
    ways = ["use fewer periods or products"]
    ways += ["use fewer scenarios"] * (scenario_count > 1)
    ways += ["set options.outlook to false"] * request.options.outlook
    return PlanWarning(
        code="time_limit_too_short",
        message=f"On this machine, this request needs at least {least_seconds:,g} seconds to make, "
        f"check and report a first plan, but time_limit_seconds is "
        f"{request.options.time_limit_seconds:,g}. Raise it, and by more to get a better plan. To "
        f"shorten that time, {', or '.join(ways)}.",
    )
