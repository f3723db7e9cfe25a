"""The jobs that drills submit, each with a way to tell its right result from a wrong one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import lotwise
from tests.models.plants import case
from tests.support.plants import slow_plant, unhurried

Document = dict[str, Any]


@dataclass(frozen=True)
class Order:
    path: str
    body: Document
    is_right: Callable[[Document], bool]


@cache
def small_plan(number: int = 1) -> Order:
    """Solved to optimality, so it must cost what the library finds."""
    request = unhurried(case(f"small-{number}"))
    optimum = lotwise.solve(request, threads=1).expected_cost
    return Order(
        "/v1/jobs",
        request,
        lambda result: result["status"] == "optimal" and _costs(result, optimum),
    )


@cache
def endless_plan() -> Order:
    """Runs until it is canceled. Its plan varies, so its schedule is priced again."""
    request = slow_plant()

    def is_right(result: Document) -> bool:
        priced = lotwise.analyze("evaluate", request, threads=1, schedule=result["schedule"])
        return result["stop_reason"] != "running" and _costs(result, priced.expected_cost)

    return Order("/v1/jobs", request, is_right)


@cache
def analysis() -> Order:
    """Several chunks, whose gathered answer must be the library's to the last digit."""
    request, settings = unhurried(case("small-1")), {"batches": 3, "batch_size": 5}
    expected = lotwise.analyze("gap", request, threads=1, **settings).model_dump(mode="json")
    return Order(
        "/v1/analyses/gap", {"request": request, **settings}, lambda result: result == expected
    )


def _costs(result: Document, cost: float) -> bool:
    return math.isclose(result["expected_cost"], cost, rel_tol=1e-6)
