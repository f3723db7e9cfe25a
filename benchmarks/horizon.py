"""How much the end of the horizon changes the orders that are released now."""

import random
from itertools import accumulate, pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measuring import header, row
from models.arrays import Floats
from models.orders.problem import order_problem
from models.orders.release import quick_orders
from models.planning import pricer_for
from models.schema import parse_request
from models.solvers.decomposition.method import decomposition_steps
from models.solvers.run import Run, Terms
from models.solvers.search.method import quick_search
from models.solvers.start import first_schedules

_NAMES = "ABC"
_ROLLED = 12  # periods
_FORECAST = _ROLLED + 12
_SPREAD = 0.25  # of uncertain demand, as a share of its mean
_SEEDS = (100, 101)
_PLANTS = {"no unit costs": (False, False), "unit costs": (True, False), "tight line": (True, True)}
_EFFORT = 20  # of the decomposition; a time limit would make the table depend on the machine


class Kind(NamedTuple):
    uncertain: bool
    cheap_backorders: bool
    unit_costs: bool
    tight: bool  # changeovers cost only minutes, and not all fit into a period


class Generated(NamedTuple):
    products: list[dict[str, Any]]
    machine: dict[str, Any]
    forecast: Floats  # [N, T]
    demand: Floats  # [N, T] as it turns out
    uncertain: bool


class Rolled(NamedTuple):
    changed: float  # units by which first-period orders differ under the doubled horizon
    ordered: float  # units, as the mean of the two horizons
    cost: float  # beyond regular unit costs, which all demand pays sooner or later


def generated(kind: Kind, seed: int) -> Generated:
    """One line, whose products have natural cycles of 1 to 4 periods."""
    rng = random.Random(f"{seed} {tuple(kind)}")
    products, forecast, setup_cost = [], [], {}
    for name in _NAMES:
        rate, holding = rng.uniform(40, 120), rng.uniform(0.5, 1.5)
        unit_cost = rng.uniform(8, 20) * kind.unit_costs
        products.append(
            {
                "id": name,
                "holding_cost": holding,
                "backorder_cost": holding * (2 if kind.cheap_backorders else 12),
                "regular_cost": unit_cost,
                "overtime_cost": unit_cost + rng.uniform(3, 6),
                "initial_inventory": round(rate * rng.uniform(0, 2)),
            }
        )
        forecast.append([round(rate * rng.uniform(0.7, 1.3)) for _ in range(_FORECAST)])
        setup_cost[name] = holding * rate * rng.uniform(1, 4) ** 2 / 2 * (not kind.tight)
    mean = np.array(forecast, dtype=float)
    capacity = mean.mean(axis=1).sum() / (0.8 if kind.tight else rng.uniform(0.5, 0.75))
    minutes = dict.fromkeys(_NAMES, capacity * (0.16 if kind.tight else 0.04))

    def table(into: dict[str, float]) -> dict[str, dict[str, float]]:
        return {a: {b: into[b] * rng.uniform(0.8, 1.2) for b in _NAMES if b != a} for a in _NAMES}

    machine = {
        "id": "line",
        "capacity_minutes": capacity,
        "minutes_per_unit": dict.fromkeys(_NAMES, 1),
        "initial_setup": _NAMES[0],
        "changeover_minutes": table(minutes),
        "changeover_cost": table(setup_cost),
        "max_overtime_ratio": rng.choice([0, 0.2]),
    }
    noise = [[rng.gammavariate(_SPREAD**-2, _SPREAD**2) for _ in own] for own in forecast]
    demand = (mean * noise).round() if kind.uncertain else mean
    return Generated(products, machine, mean, demand, kind.uncertain)


def _request(
    plant: Generated, periods: range, stock: Floats, setup: str, end: str
) -> dict[str, Any]:
    products = []
    for fields, mean, net in zip(plant.products, plant.forecast[:, periods], stock, strict=True):
        drawn = {"distribution": "gamma", "mean": mean.tolist(), "std": (_SPREAD * mean).tolist()}
        opening = {"initial_inventory": max(net, 0), "initial_backorder": max(-net, 0)}
        products.append(fields | opening | {"demand": drawn if plant.uncertain else mean.tolist()})
    return {
        "periods": [str(period) for period in periods],
        "products": products,
        "machines": [plant.machine | {"initial_setup": setup}],
        "scenarios": {"count": 10},
        "options": {"horizon_end": end},
    }


def _first_period(data: dict[str, Any]) -> tuple[list[str], Floats]:
    """The sequence, and the orders [N]."""
    request = parse_request(data)
    pricer = pricer_for(request, threads=1)
    run = Run(pricer, first_schedules(pricer.plant, pricer.scenarios)[0], Terms(gap=1e-6))
    quick_search(run)
    for spent in accumulate(decomposition_steps(run)):
        if spent >= _EFFORT:
            break
    problem = order_problem(request, pricer.plant, pricer.scenarios, run.best, threads=1)
    quantities = quick_orders(problem, lambda: False).quantity[:, 0]
    return [pricer.plant.product_of(route) for route in run.best[0][0]], quantities


def _period_cost(plant: Generated, sequence: list[str], orders: Floats, stock: Floats) -> float:
    """Overtime goes to the products for which it costs least."""
    machine = plant.machine
    minutes, cost = (
        sum(machine[table][a][b] for a, b in pairwise(sequence))
        for table in ("changeover_minutes", "changeover_cost")
    )
    excess, ratio = (
        orders.sum() + minutes - machine["capacity_minutes"],
        machine["max_overtime_ratio"],
    )
    premiums = [fields["overtime_cost"] - fields["regular_cost"] for fields in plant.products]
    for premium, quantity in sorted(zip(premiums, orders, strict=True)):
        overtime = np.clip(excess, 0, quantity * ratio / (1 + ratio))
        cost, excess = cost + premium * overtime, excess - overtime
    for fields, net in zip(plant.products, stock, strict=True):
        cost += max(fields["holding_cost"] * net, -fields["backorder_cost"] * net)
    return float(cost)


def rolled(plant: Generated, horizon: int, end: str) -> Rolled:
    """Runs the orders of `horizon`, and asks in each period what twice the horizon would order."""
    stock = np.array([fields["initial_inventory"] for fields in plant.products], dtype=float)
    setup, total = plant.machine["initial_setup"], np.zeros(len(Rolled._fields))
    for now in range(_ROLLED):
        (sequence, orders), (_, doubled) = (
            _first_period(_request(plant, range(now, now + length), stock, setup, end))
            for length in (horizon, 2 * horizon)
        )
        stock, setup = stock + orders - plant.demand[:, now], sequence[-1]
        total += Rolled(
            changed=np.abs(orders - doubled).sum(),
            ordered=(orders + doubled).sum() / 2,
            cost=_period_cost(plant, sequence, orders, stock),
        )
    return Rolled(*total)


def doubling(_cases: Path) -> None:
    """Each row has four plants of three products, two of them with cheap backorders, re-planned in
    each of 12 periods. Change: by how much the first period's orders differ when the horizon is
    doubled, as a share of their quantity. Cost: what the shorter horizon's orders really cost a
    plant, without regular unit costs."""
    ends = ("paper", "continue")
    figures = [f"{figure}, {end}" for figure in ("change", "cost") for end in ends]
    header("horizon", "demand", "plants", *figures)
    for horizon, uncertain, (name, (unit_costs, tight)) in product(
        (4, 6), (False, True), _PLANTS.items()
    ):
        kinds = [Kind(uncertain, cheap, unit_costs, tight) for cheap in (True, False)]
        plants = [generated(kind, seed) for kind in kinds for seed in _SEEDS]
        means = [Rolled(*np.mean([rolled(p, horizon, e) for p in plants], 0)) for e in ends]
        row(
            f"{horizon} to {2 * horizon}",
            "uncertain" if uncertain else "certain",
            name,
            *(f"{mean.changed / mean.ordered:.0%}" for mean in means),
            *(f"{mean.cost:,.0f}" for mean in means),
        )


TABLES = (doubling,)
