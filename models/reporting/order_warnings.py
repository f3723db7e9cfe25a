"""What a planner should know about the orders."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Floats
from models.orders.release import Released
from models.plant.plant import Plant
from models.plant.schedule import STARTED, path_total
from models.pricing.audit import overfills
from models.reporting.words import labels
from models.schema import PlanWarning

Warnings = Iterator[PlanWarning]
_NOTABLE_CHANCE = 0.05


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


def _below_min_lot(released: Released) -> Warnings:
    plant, quantity = released.problem.plant, released.quantity
    arrays = plant.arrays
    state = released.problem.setups.state[:, : quantity.shape[1]]
    short = quantity < arrays.min_lot[:, None] * (state == STARTED) * (1 - 1e-6)
    for route in np.flatnonzero(short.any(axis=1)).tolist():
        periods = np.flatnonzero(short[route]).tolist()
        yield PlanWarning(
            code="order_below_min_lot",
            machine=plant.machines[arrays.machine[route]],
            product=plant.product_of(route),
            periods=[plant.periods[t] for t in periods],
            message=f"{plant.where(arrays.machine[route], periods[0])}: rounded up to whole units "
            f"or its lot_multiple, the min_lot of '{plant.product_of(route)}' is more than the "
            "machine can make, so the order is smaller.",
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
