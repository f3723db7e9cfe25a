"""The firm orders that go with a schedule."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from models.orders.problem import order_problem
from models.orders.rows import production_orders
from models.orders.tuning import Tuned, recommended
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.schema import PlanWarning, Request
from models.schema.result import ProductionOrder


class Released(NamedTuple):
    orders: list[ProductionOrder]
    warnings: list[PlanWarning]


def release_orders(
    request: Request, pricer: Pricer, sequences: Sequences, should_stop: Callable[[], bool]
) -> Released:
    """`should_stop` ends the tuning for fill-rate targets, and never the orders themselves."""
    problem = order_problem(request, pricer.plant, sequences, pricer.threads)
    tuned = recommended(request, problem, should_stop)
    orders, warnings = production_orders(problem, tuned.policy)
    return Released(orders, [*warnings, *_target_warnings(tuned)])


def _target_warnings(tuned: Tuned) -> Iterator[PlanWarning]:
    if not tuned.complete:
        yield PlanWarning(
            code="fill_rate_targets_unchecked",
            message="The orders were not fully tuned to the fill-rate targets before the solve "
            "ended. Let it finish, or raise the time limit.",
        )
        return
    for product, rate in tuned.missed.items():
        yield PlanWarning(
            code="fill_rate_target_missed",
            product=product,
            message=f"In simulation, '{product}' reaches a fill rate of only about {rate:.1%}, "
            "below its target. A simulation of this plan says why.",
        )
