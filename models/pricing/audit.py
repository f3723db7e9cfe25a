"""Checks and prices lots from the plant's own figures, with no solver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.plant.bills import is_parent, taken, with_parents
from models.plant.plant import Plant
from models.plant.rules import schedule_faults
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import (
    CLOSED,
    STARTED,
    Lots,
    Sequences,
    Setups,
    min_lot_share,
    setup_share,
)
from models.plant.stock import StockFlow, good_arrivals, left_for_parents, stock_flow
from models.schema import PlanningError

TOLERANCE = 1e-6
_ROUNDING = 1e-11


class AuditFailure(PlanningError):
    """A solver's answer breaks a rule. Such an answer is never returned."""

    def __init__(self, fault: str) -> None:
        super().__init__(
            f"The plan failed its own check ({fault}). The request's numbers may differ by too "
            "many orders of magnitude."
        )


class Breach(NamedTuple):
    """A rule that no lots can keep under this schedule, in some scenarios."""

    rule: str  # its field
    message: str  # names the first place where it happens
    scenarios: Flags  # [S]


class Priced(NamedTuple):
    sequences: Sequences
    setups: Setups
    lots: Lots
    net_stock: Floats  # [S, N, T], negative for a backlog
    parts: dict[str, Floats]  # [S] for each kind of cost
    totals: Floats  # [S]
    cost: float
    breaches: list[Breach]
    minute_worth: Floats  # [M, T], the solver's word and not audited
    doubt: float = 0  # the most that better lots could save; infinite for the quick rule's

    @property
    def bent(self) -> Flags:
        """[S] whether a rule had to give way."""
        none = np.zeros(len(self.totals), dtype=bool)
        return np.asarray(np.any([none, *(breach.scenarios for breach in self.breaches)], axis=0))


def audit(
    plant: Plant,
    scenarios: ScenarioSet,
    sequences: Sequences,
    setups: Setups,
    lots: Lots,
    minute_worth: Floats,
) -> Priced:
    for machine, period, fault in schedule_faults(plant, sequences):
        raise AuditFailure(f"{plant.where(machine, period)}: {fault}")
    owed = setup_share(plant, scenarios)
    busy = _check_lots(plant, scenarios, setups, lots, owed)
    made = lots.regular + lots.overtime
    flow = stock_levels(plant, scenarios, made)
    _check_components(plant, scenarios, flow)
    parts, net_stock = cost_parts(plant, setups, lots, flow), flow.net
    totals = np.sum(list(parts.values()), axis=0)
    breaches = [
        *_short_lots(plant, scenarios, setups, made, owed),
        *_idle_time(plant, scenarios, busy),
        *_overflow(plant, setups, made, flow.stored.sum(axis=1)),
    ]
    cost = float(scenarios.expected(totals))
    return Priced(sequences, setups, lots, net_stock, parts, totals, cost, breaches, minute_worth)


def check_steps(plant: Plant, ordered: Floats) -> None:
    """Orders [R, T] are whole multiples, which lots with foresight need not be."""
    step = plant.arrays.lot_step[plant.arrays.product, None]
    counts = np.divide(ordered, step, out=np.zeros_like(ordered), where=step > 0)
    if (np.abs(counts - counts.round()) > TOLERANCE + _ROUNDING * counts).any():
        raise AuditFailure("lot_multiple")


def stock_levels(plant: Plant, scenarios: ScenarioSet, made: Floats) -> StockFlow:
    arrivals = good_arrivals(plant, made, scenarios.good_share)
    used = taken(plant, made) if plant.has_components else None
    return stock_flow(plant, scenarios.demand, arrivals, used)


def _check_components(plant: Plant, scenarios: ScenarioSet, flow: StockFlow) -> None:
    """They must be there for their parents, at least if all their own demand waits."""
    if not plant.has_components:
        return
    left = left_for_parents(plant, flow.used, flow.arrivals - plant.arrays.receipts)
    scale = (flow.used + with_parents(plant, scenarios.demand)).sum(axis=-1, keepdims=True)
    if (left < -TOLERANCE * (scale + 1)).any():
        raise AuditFailure("a parent needs its components")


def late_demand(demand: Floats, net_stock: Floats) -> Floats:
    """[S, N] units not delivered in their own period. Older backlog is served first."""
    return np.asarray(np.minimum(np.maximum(-net_stock, 0), demand).sum(axis=-1))


def overfills(plant: Plant, net_stock: Floats) -> Flags:
    """[S, T] whether simulated stock exceeds the warehouse."""
    stored = np.maximum(net_stock, 0).sum(axis=1)
    return np.asarray(stored > plant.arrays.warehouse * (1 + TOLERANCE) + 1e-9)


def cost_parts(plant: Plant, setups: Setups, lots: Lots, flow: StockFlow) -> dict[str, Floats]:
    """Equation (1), for each scenario."""
    arrays, net_stock = plant.arrays, flow.net
    stored, late = flow.stored, np.maximum(-net_stock, 0)
    shortfall = np.maximum(arrays.safety_stock - stored, 0) + late
    holding = np.einsum("snt,nt->s", stored, arrays.holding_cost)
    return {
        "changeover": np.full(len(net_stock), setups.cost),
        "holding": holding - _end_credit(plant, stored[..., -1]),
        "regular": np.einsum("srt,r->s", lots.regular, arrays.regular_cost),
        "overtime": np.einsum("srt,r->s", lots.overtime, arrays.overtime_cost),
        "backorder": np.einsum("snt,nt->s", late, arrays.backorder_cost)
        + np.einsum("snt,nt->s", shortfall, arrays.safety_cost),
        "scrap": flow.scrap.sum(axis=-1) @ arrays.scrap_cost,
    }


def _end_credit(plant: Plant, final_stock: Floats) -> Floats:
    """[S] what the stock [S, N] is worth to a plant that goes on."""
    arrays, credit = plant.arrays, np.zeros(len(final_stock))
    for worth, width in zip(arrays.end_worth[..., -1], arrays.end_width[..., -1], strict=True):
        credit += np.clip(final_stock, 0, width) @ worth
        final_stock = final_stock - width
    return credit


def _minute_tolerance(plant: Plant) -> Floats:
    return np.asarray(TOLERANCE * (plant.arrays.capacity.max(axis=1, keepdims=True) + 1e-3))


def _check_lots(
    plant: Plant, scenarios: ScenarioSet, setups: Setups, lots: Lots, owed: Floats
) -> Floats:
    """Equations (4)-(6) and (12). Returns the regular minutes used [S, M, T]."""
    arrays, tolerance = plant.arrays, _minute_tolerance(plant)
    made = lots.regular + lots.overtime
    busy = plant.sum_by_machine(lots.regular * scenarios.minutes_per_unit) + owed * setups.minutes
    overtime = plant.sum_by_machine(lots.overtime * scenarios.minutes_per_unit)
    least_regular = made * arrays.regular_share[arrays.machine, None]
    rules = {
        "lots are not negative": (lots.regular >= 0) & (lots.overtime >= 0),
        "a lot needs its setup": made[:, setups.state == CLOSED] == 0,
        "max_lot": made <= arrays.max_lot[:, None] * (1 + TOLERANCE),
        "capacity": busy <= scenarios.capacity + tolerance,
        "overtime ratio": lots.regular >= least_regular * (1 - TOLERANCE),
        "overtime minutes": overtime <= arrays.overtime_limit + tolerance,
    }
    for rule, holds in rules.items():
        if not holds.all():
            raise AuditFailure(rule)
    return busy


def _short_lots(
    plant: Plant, scenarios: ScenarioSet, setups: Setups, made: Floats, owed: Floats
) -> Iterator[Breach]:
    arrays = plant.arrays
    least = arrays.min_lot[:, None] * (setups.state == STARTED)
    if not least.any():
        return
    short = made < least * owed[:, arrays.machine] * (1 - TOLERANCE)
    if arrays.breaks_down.any():  # they must fit at mean downtime too
        is_cut = min_lot_share(plant, scenarios, setups)[:, arrays.machine] < 1 - TOLERANCE
        short |= is_cut & (least > 0)
    if short.any():
        route, period = np.argwhere(short.any(axis=0))[0]
        where = plant.where(arrays.machine[route], period)
        message = f"{where}: the min_lot of '{plant.product_of(route)}' does not fit the capacity"
        message += ", or lacks its components" * bool(is_parent(plant)[arrays.product[route]])
        yield Breach("min_lot", message, np.asarray(short.any(axis=(1, 2))))


def _idle_time(plant: Plant, scenarios: ScenarioSet, busy: Floats) -> Iterator[Breach]:
    least = plant.arrays.min_utilization[:, None] * scenarios.capacity
    if (idle := busy < least - _minute_tolerance(plant)).any():
        machine, period = np.argwhere(idle.any(axis=0))[0]
        causes = "an empty sequence, " * bool(plant.arrays.starts_clean[machine])
        causes += "missing components, " * plant.has_components
        message = (
            f"{plant.where(machine, period)}: {causes}warehouse_capacity, blocked_periods or "
            "max_lot keep it below min_utilization"
        )
        yield Breach("min_utilization", message, np.asarray(idle.any(axis=(1, 2))))


def _overflow(plant: Plant, setups: Setups, made: Floats, stored: Floats) -> Iterator[Breach]:
    limit = plant.arrays.warehouse
    if (full := stored > limit + TOLERANCE * (limit + made.max() + 1e-3)).any():
        message = _overflow_message(plant, setups, stored, full)
        yield Breach("warehouse_capacity", message, full.any(axis=1))


def _overflow_message(plant: Plant, setups: Setups, stored: Floats, full: Flags) -> str:
    arrays = plant.arrays
    period = int(np.flatnonzero(full.any(axis=0))[0])
    forced = (setups.state[:, : period + 1] == STARTED).any(axis=1) & (arrays.min_lot > 0)
    machines = sorted({f"'{plant.machines[machine]}'" for machine in arrays.machine[forced]})
    causes = ["initial_inventory"] * bool((arrays.opening_stock > 0).any())
    causes += ["receipts"] * bool(arrays.receipts.any())
    causes += [f"min_lot on machine {', '.join(machines)}"] * bool(machines)
    causes += ["components that later lots need"] * plant.has_components
    return (
        f"Period '{plant.periods[period]}': {stored[:, period].max():,.6g} units in stock exceed "
        f"warehouse_capacity ({arrays.warehouse[period]:,.6g}), from {' and '.join(causes)}"
    )
