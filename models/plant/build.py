"""Builds the arrays of a validated request."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from models.arrays import Floats, Ints
from models.plant.bills import bill_levels
from models.plant.horizon_end import continued
from models.plant.plant import FOREVER, Plant, PlantArrays
from models.plant.series import series
from models.plant.shares import breaks_down, mean_share
from models.plant.suppliers import with_ample_supply, with_suppliers
from models.plant.units import lot_steps
from models.plant.working_time import overtime_minutes, regular_minutes
from models.schema import Machine, Product, Request
from models.schema.changeovers import Kind, changeover_rows


def _floats(values: Iterable[Any]) -> Floats:
    return np.array(list(values), dtype=np.float64)


def _ints(values: Iterable[Any]) -> Ints:
    return np.array(list(values), dtype=np.int64)


def build_plant(request: Request) -> Plant:
    plant = with_ample_supply(request, _as_stated(with_suppliers(request)))
    return plant if request.options.horizon_end == "paper" else continued(request, plant)


def _as_stated(request: Request) -> Plant:
    periods, products, machines = request.periods, request.products, request.machines
    count = len(periods)
    index = {product.id: number for number, product in enumerate(products)}
    routes = [(m, products[index[name]]) for m in machines for name in m.minutes_per_unit]
    route_index = {(m.id, p.id): number for number, (m, p) in enumerate(routes)}
    sizes = _ints(len(m.minutes_per_unit) for m in machines)

    holding = _floats(series(p.holding_cost, count) for p in products)
    holding[:, -1] -= [p.final_inventory_value for p in products]
    backorder = _floats(series(p.backorder_cost or 0, count) for p in products)
    backorder[:, -1] += [p.final_backorder_cost for p in products]
    safety_stock = _floats(series(p.safety_stock, count) for p in products)
    capacity = regular_minutes(request) * [1 - mean_share(request, m) for m in machines]
    blocked = np.array([list(map(set(p.blocked_periods).__contains__, periods)) for p in products])
    warehouse = request.warehouse_capacity
    minutes, cost = _changeovers(request, len(routes))
    level = bill_levels(components := _components(products, index))

    arrays = PlantArrays(
        holding_cost=holding,
        backorder_cost=backorder,
        opening_stock=_floats(p.initial_inventory - p.initial_backorder for p in products),
        receipts=_floats(series(p.receipts, count) for p in products),
        lead_time=_ints(min(p.lead_time, count) for p in products),
        good_share=_floats(mean_share(request, p) for p in products),
        shelf_life=_ints(_shelf_life(p, count) for p in products),
        scrap_cost=_floats(p.scrap_cost for p in products),
        safety_stock=safety_stock,
        safety_cost=_floats([p.safety_stock_cost or 0] for p in products) * (safety_stock > 0),
        lot_step=lot_steps(request, components, level),
        components=components,
        level=level,
        warehouse=series(np.inf if warehouse is None else warehouse, count),
        end_worth=np.zeros((0, *holding.shape)),
        end_width=np.zeros((0, *holding.shape)),
        first_route=sizes.cumsum() - sizes,
        last_route=sizes.cumsum() - 1,
        capacity=capacity,
        breaks_down=np.array([breaks_down(request, m) for m in machines]),
        starts_clean=np.array([not m.keeps_setup for m in machines]),
        is_supplier=np.array([not m.id for m in machines]),
        overtime_limit=np.where(capacity > 0, overtime_minutes(request), 0.0),
        regular_share=_floats(_regular_share(m) for m in machines),
        min_utilization=_floats(m.min_utilization for m in machines),
        longest_sequence=sizes.clip(max=[m.max_lots_per_period or len(products) for m in machines]),
        initial_route=_ints(route_index.get((m.id, _setup(m)), -1) for m in machines),
        machine=np.repeat(np.arange(len(machines), dtype=np.int64), sizes),
        product=_ints(index[p.id] for _, p in routes),
        minutes_per_unit=_floats(m.minutes_per_unit[p.id] for m, p in routes),
        regular_cost=_floats(p.regular_cost + m.unit_cost.get(p.id, 0) for m, p in routes),
        overtime_cost=_floats((p.overtime_cost or 0) + m.unit_cost.get(p.id, 0) for m, p in routes),
        min_lot=_floats(m.min_lot.get(p.id, 0) for m, p in routes),
        max_lot=_floats(m.max_lot.get(p.id, np.inf) for m, p in routes),
        blocked=blocked[[index[p.id] for _, p in routes]],
        pinned_place=_ints([_pinned_place(m, p.id, t) for t in periods] for m, p in routes),
        pinned=np.array([[t in m.pinned_sequences for t in periods] for m in machines]),
        changeover_minutes=minutes,
        changeover_cost=cost,
    )
    with_calendar = frozenset(m.id for m in machines if m.calendar)
    return Plant(tuple(periods), tuple(index), tuple(m.id for m in machines), arrays, with_calendar)


def _components(products: list[Product], index: dict[str, int]) -> Floats:
    components = np.zeros((len(products), len(products)))
    for parent, product in enumerate(products):
        for name, units in product.components.items():
            components[parent, index[name]] = units
    return components


def _shelf_life(product: Product, period_count: int) -> int:
    life = product.shelf_life_periods
    return life if life is not None and life < period_count else FOREVER


def _setup(machine: Machine) -> str:
    return (machine.keeps_setup and machine.initial_setup) or ""


def _regular_share(machine: Machine) -> float:
    if machine.max_overtime_ratio == 0 and machine.overtime_minutes is not None:
        return 0.0
    return 1 / (1 + machine.max_overtime_ratio)


def _pinned_place(machine: Machine, product: str, period: str) -> int:
    sequence = machine.pinned_sequences.get(period, [])
    return sequence.index(product) if product in sequence else -1


def _changeovers(request: Request, route_count: int) -> tuple[Floats, Floats]:
    families = {product.id: product.family for product in request.products}
    all_minutes = np.full((route_count, route_count), np.inf)
    all_cost = all_minutes.copy()
    first = 0
    for machine in request.machines:
        minutes = _table(machine, "changeover_minutes", families)
        cost = _table(machine, "changeover_cost", families)
        cost += minutes * machine.changeover_cost_per_hour / 60
        block = slice(first, first := first + len(minutes))
        all_minutes[block, block] = np.where(np.isnan(cost), np.inf, minutes)
        all_cost[block, block] = np.where(np.isnan(cost), np.inf, cost)
    return all_minutes, all_cost


def _table(machine: Machine, kind: Kind, families: dict[str, str | None]) -> Floats:
    """NaN marks a forbidden changeover."""
    names = list(machine.minutes_per_unit)
    rows = changeover_rows(vars(machine), kind, families, names)
    table = _floats(list(map(row.get, names)) for row in rows)
    if not machine.keeps_setup:
        start = machine.start_minutes if kind == "changeover_minutes" else machine.start_cost
        np.fill_diagonal(table, [start.get(name, 0) for name in names])
    return table
