"""How far re-solving each period falls short of the best possible policy."""

import copy
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import lotwise
from benchmarks.best_policy import BestPolicy
from benchmarks.cases import load_case
from benchmarks.generated import two_product_plant
from benchmarks.measuring import header, row, verdict
from models.reporting.statistics import margin

PATHS = 20
Decision = tuple[list[int], int]  # each product's lot, and the setup that the period ends on


def against_best_policy(cases: Path) -> None:
    """Each period is solved again with 2 s, on 20 paths, and each decision's loss is read from an
    exact dynamic program. Margins are 95 %. `rounded` has `options.outlook` false. `kept` is the
    outlook's cost, which keeps the first schedule. Target: a mean loss within 1.5 %."""
    header("case", "best policy", "loss", "rounded: loss", "kept: loss", "re-planning saves")
    plants = [load_case(cases, f"two-products-{number}") for number in range(3)]
    losses = []
    for case in plants + [two_product_plant(seed) for seed in range(6)]:
        policy, stock = BestPolicy(case), [p["initial_inventory"] for p in case["products"]]
        best = policy.value(0, stock, 0)
        own, rounded = (_losses(case, policy, outlook) / best for outlook in (True, False))
        simulated = lotwise.analyze("simulate", case, paths=10_000).policies["recommended"].cost
        kept, half = simulated.mean / best - 1, (simulated.high - simulated.mean) / best
        losses.append((own, rounded))
        saving = 1 - (1 + own.mean()) / (1 + kept)
        cells = _share(own), _share(rounded), f"{kept:.1%} ± {half:.1%}", f"{saving:.1%}"
        row(case["name"], f"{best:.1f}", *cells)
    own, rounded = np.mean(losses, axis=0)
    row("mean", "", f"{_share(own)}: {verdict(own.mean() <= 0.015)}", _share(rounded), "", "")


def _share(sample: np.ndarray) -> str:
    return f"{sample.mean():.2%} ± {margin(sample):.2%}"


def _losses(case: dict[str, Any], policy: BestPolicy, outlook: bool) -> np.ndarray:
    """One for each path. They add up to the extra cost, with far less noise than costs have."""
    decide = _planner(case, outlook)
    random, losses = np.random.default_rng(list(case["name"].encode())), np.zeros(PATHS)
    for path in range(PATHS):
        stock, setup = [product["initial_inventory"] for product in case["products"]], 0
        for period in range(len(case["periods"])):
            lots, end = decide(period, *stock, setup)
            losses[path] += policy.loss(period, stock, setup, lots, end)
            demand = [policy.demand(i, period).rvs(random_state=random) for i in (0, 1)]
            stock, setup = [int(stock[i] + lots[i] - demand[i]) for i in (0, 1)], end
    return losses


def _planner(case: dict[str, Any], outlook: bool) -> Callable[..., Decision]:
    names = [product["id"] for product in case["products"]]

    @cache
    def decide(period: int, first: int, second: int, setup: int) -> Decision:
        rest = copy.deepcopy(case) | {"periods": case["periods"][period:]}
        for product, stock in zip(rest["products"], (first, second), strict=True):
            product |= {"initial_inventory": max(stock, 0), "initial_backorder": max(-stock, 0)}
            product["demand"] |= {k: product["demand"][k][period:] for k in ("mean", "std")}
        rest["machines"][0]["initial_setup"] = names[setup]
        result = lotwise.solve(rest | {"options": {"time_limit_seconds": 2, "outlook": outlook}})
        ordered = {order.product: round(order.quantity) for order in result.production_orders}
        end = result.production_orders[-1].product
        return [ordered.get(name, 0) for name in names], names.index(end)

    return decide


TABLES = (against_best_policy,)
