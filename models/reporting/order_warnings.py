"""What a planner should know about the orders."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from models.arrays import Floats
from models.orders.release import Released
from models.plant.bills import is_parent
from models.plant.plant import Plant
from models.plant.schedule import STARTED, path_total
from models.pricing.audit import overfills
from models.reporting.words import amount, labels
from models.schema import PlanWarning
from models.schema.result import ProductionOrder

Warnings = Iterator[PlanWarning]
_NOTABLE_CHANCE = 0.05
_LATE_COMPONENTS = {
    "as_made": (
        "component_taken_as_made",
        "{start} has no time to wait for the whole order of its component. It takes {source} as "
        "they are made.",
    ),
    "too_late": (
        "component_not_ready",
        "{start} needs {source} about {late} working minutes sooner than these sequences can "
        "make them. Give '{component}' a lead_time of 1, or pin a sequence that makes it sooner.",
    ),
}


def order_warnings(released: Released) -> Warnings:
    yield from _below_min_lot(released)
    yield from _changeovers_without_order(released)
    yield from _missed_targets(released)
    for breach in released.audited.breaches if released.audited else []:
        if breach.rule != "min_lot":
            yield PlanWarning(
                code="orders_bend_rule",
                message=f"No orders in whole units or multiples were found that keep every rule. "
                f"{breach.message}.",
            )


def overflow_warnings(plant: Plant, net_stock: Floats) -> Warnings:
    """The orders fit at the forecast, but `net_stock` [paths, N, T] may not."""
    is_over = overfills(plant, net_stock)
    if len(is_over) > 1 and (chance := is_over.any(axis=1).mean()) >= _NOTABLE_CHANCE:
        yield PlanWarning(
            code="warehouse_overflows",
            periods=labels(plant, np.asarray(is_over.any(axis=0))),
            message=f"In {chance:.0%} of the simulated futures, demand falls so far short that "
            "stock exceeds warehouse_capacity. They count at their ordinary holding cost.",
        )


def component_warnings(orders: list[ProductionOrder]) -> Warnings:
    """One of each kind for a product, which tells of its worst such order, or its first."""
    found = defaultdict(list)
    for order in orders:
        for supply in order.waits_for:
            if supply.timing != "before":
                found[supply.timing, order.product].append((order, supply))
    for (timing, product), cases in sorted(found.items(), key=lambda x: x[0][0] != "too_late"):
        order, supply = max(cases, key=lambda case: case[1].minutes_late)
        machines = {order.machine for order, _ in cases}
        start = f"Machine '{order.machine}', period '{order.period}': '{product}'"
        source = f"{amount(supply.quantity)} '{supply.component}' from '{supply.machine}'"
        code, message = _LATE_COMPONENTS[timing]
        yield PlanWarning(
            code=code,
            machine=order.machine if len(machines) == 1 else None,
            product=product,
            periods=list(dict.fromkeys(order.period for order, _ in cases)),
            message=message.format(
                start=start,
                source=source,
                component=supply.component,
                late=amount(supply.minutes_late),
            ),
        )


def _below_min_lot(released: Released) -> Warnings:
    plant, quantity = released.problem.plant, released.quantity
    arrays = plant.arrays
    state = released.problem.setups.state[:, : quantity.shape[1]]
    short = quantity < arrays.min_lot[:, None] * (state == STARTED) * (1 - 1e-6)
    for route in np.flatnonzero(short.any(axis=1)).tolist():
        periods = np.flatnonzero(short[route]).tolist()
        or_parts = " or has components for" * bool(is_parent(plant)[arrays.product[route]])
        yield PlanWarning(
            code="order_below_min_lot",
            machine=plant.machines[arrays.machine[route]],
            product=plant.product_of(route),
            periods=[plant.periods[t] for t in periods],
            message=f"{plant.where(arrays.machine[route], periods[0])}: rounded up to whole units "
            f"or its lot_multiple, the min_lot of '{plant.product_of(route)}' is more than the "
            f"machine can make{or_parts}, so the order is smaller.",
        )


def _changeovers_without_order(released: Released) -> Warnings:
    """Firm ones that the machine could pass by at no more cost."""
    problem, plant, arrays = released.problem, released.problem.plant, released.problem.plant.arrays
    for machine, by_period in enumerate(problem.sequences):
        for period, sequence in enumerate(by_period[: problem.commit_periods]):
            # The first lot is carried in and the last leads onward, unless the machine is clean.
            for route in sequence if arrays.starts_clean[machine] else sequence[1:-1]:
                if released.quantity[route, period]:
                    continue
                rest = tuple(other for other in sequence if other != route)
                can_pass = all(
                    path_total(table, rest) <= path_total(table, sequence) * (1 + 1e-12)
                    for table in (arrays.changeover_cost, arrays.changeover_minutes)
                )
                is_free = not (arrays.pinned[machine, period] or arrays.min_utilization[machine])
                if can_pass and is_free:
                    yield PlanWarning(
                        code="changeover_without_order",
                        machine=plant.machines[machine],
                        product=plant.product_of(route),
                        periods=[plant.periods[period]],
                        message=f"{plant.where(machine, period)}: the schedule changes over to "
                        f"'{plant.product_of(route)}', but no order for it is worth releasing. "
                        "Skip that changeover.",
                    )


def _missed_targets(released: Released) -> Warnings:
    if not released.tuned.complete:
        yield PlanWarning(
            code="fill_rate_targets_unchecked",
            message="The orders were not fully tuned to the fill-rate targets before the solve "
            "ended. Let it finish, or raise the time limit.",
        )
        return
    for product, rate in released.tuned.missed.items():
        yield PlanWarning(
            code="fill_rate_target_missed",
            product=product,
            message=f"In simulation, '{product}' reaches a fill rate of only about {rate:.1%}, "
            "below its target. A simulation of this plan says why.",
        )
