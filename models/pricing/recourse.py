"""The second stage as one linear program, into which a schedule and a scenario are filled.

Every row is an equation with a slack, and every column has finite bounds. A lot has up to two
columns, "regular time alone" and "with all the overtime that the ratio allows", whose mixtures are
exactly the lots that obey (6). Quantities, minutes and costs are scaled to about 1.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import production_room

ABSENT = -1
_PENALTY_FACTOR = 50


class Recourse(NamedTuple):
    """Columns start with the regular lots [R, T] and end with the slacks. Rows start with the
    stock balances [N, T] and the capacities [M, T]. Each index below starts a block of T."""

    start: Ints  # [columns + 1], the matrix by column
    row: Ints  # [entries]
    value: Floats  # [entries], to be multiplied by minutes per unit where `speed` says so
    speed: Ints  # [entries], index into a scenario's flattened minutes per unit, or ABSENT
    row_start: Ints  # [rows + 1], the matrix by row
    row_entry: Ints  # [entries]
    row_column: Ints  # [entries]
    cost: Floats  # [columns]
    upper: Floats  # [columns], of a lot when it is open
    rhs: Floats  # [rows], before demand, changeovers and minimum lots
    row_unit: Floats  # [rows], units or minutes per scaled unit
    cost_unit: float
    fixed_cost: float  # of holding no safety stock at all
    stock_column: Ints  # [N]
    backlog_column: Ints  # [N]
    overtime_column: Ints  # [R]
    overtime_row: Ints  # [M]
    min_lot_row: Ints  # [R], only where a lot has two columns
    warehouse_row: int
    first_penalty_column: int  # from here to the slacks, columns let a rule bend


class Lots(NamedTuple):
    regular: Floats  # [S, R, T]
    overtime: Floats  # [S, R, T]


class StockPiece(NamedTuple):
    """A stretch of stock or backlog, next to zero, that has a cost of its own."""

    sign: int  # 1 for stock, -1 for backlog
    cost: Floats  # [N, T] per unit
    width: Floats  # [N, T] units


class _Builder:
    """Adds rows and columns in blocks of one a period."""

    def __init__(self, period_count: int) -> None:
        self.periods = np.arange(period_count)
        self.rows: list[tuple[Floats, Floats, Floats]] = []
        self.columns: list[tuple[Floats, Floats, Floats]] = []
        self.entries: list[tuple[Ints, Ints, Floats, Ints]] = []

    def _block(self, blocks: list[tuple[Floats, Floats, Floats]], *figures: Floats | float) -> int:
        first, second, third = (np.full(len(self.periods), f, dtype=np.float64) for f in figures)
        blocks.append((first, second, third))
        return (len(blocks) - 1) * len(self.periods)

    def row(self, rhs: Floats | float, slack: Floats | float, unit: float) -> int:
        return self._block(self.rows, rhs, slack, unit)

    def column(self, cost: Floats | float, upper: Floats | float, unit: float) -> int:
        return self._block(self.columns, cost, upper, unit)

    def enter(self, column: int, row: int, value: float, route: int = ABSENT, lag: int = 0) -> None:
        if row != ABSENT and value != 0:
            t = self.periods[: len(self.periods) - lag]
            speed = np.full(len(t), ABSENT) if route == ABSENT else route * len(self.periods) + t
            self.entries.append((column + t, row + t + lag, np.full(len(t), float(value)), speed))

    def enter_stock(self, column: int, balance_row: int, sign: int) -> None:
        self.enter(column, balance_row, -sign)
        self.enter(column, balance_row, sign, lag=1)


def _loose(bound: Floats, unit: float) -> Floats:
    """A bound that no solution reaches, so that it never takes over a row's price."""
    return 1.01 * bound + 0.01 * unit


def build_recourse(
    plant: Plant, scenarios: ScenarioSet, pieces: list[StockPiece] | None = None
) -> Recourse:
    """`pieces` replace the one for safety stock. With them, a first demand may be negative."""
    arrays, periods = plant.arrays, plant.period_count
    products, machines = range(len(plant.products)), range(len(plant.machines))
    room = production_room(plant, np.zeros_like(arrays.capacity))
    most = room[arrays.machine] / scenarios.minutes_per_unit.min(axis=0)
    most_backlog = np.abs(scenarios.demand).max(axis=0).cumsum(1)
    most_backlog += np.abs(arrays.opening_stock[:, None])
    most_stock = plant.sum_by_product(most).cumsum(1) + most_backlog
    unit = _positive(most_backlog[:, -1] / periods, _positive(most_stock[:, -1] / periods, 1.0))
    # A unit far from the size of a lot would put capacity beyond the solver's tolerance.
    largest_lot = plant.sum_by_product(most).max(axis=1)
    unit = np.where(largest_lot > 0, np.clip(unit, 1e-6 * largest_lot, largest_lot), unit)
    minute = _positive(arrays.capacity.mean(axis=1), 1.0)

    lp = _Builder(periods)
    balance = [lp.row(-arrays.opening_stock[i] * (lp.periods == 0), 0, unit[i]) for i in products]
    idle_limit = np.where(
        arrays.min_utilization[:, None] > 0,
        (1 - arrays.min_utilization[:, None]) * arrays.capacity,
        _loose(arrays.capacity, 1.0),
    )
    capacity = [lp.row(arrays.capacity[m], idle_limit[m], minute[m]) for m in machines]
    overtime_row = [
        lp.row(limit, _loose(limit, minute[m]), minute[m])
        if limit.any() and np.isfinite(limit).all()
        else ABSENT
        for m, limit in enumerate(arrays.overtime_limit)
    ]
    warehouse = ABSENT
    if np.isfinite(arrays.warehouse).all():
        warehouse = lp.row(arrays.warehouse, _loose(arrays.warehouse, unit.max()), unit.max())

    routes = list(enumerate(zip(arrays.machine, arrays.product, strict=True)))
    min_lot_row = [
        lp.row(0, _loose(most[r], unit[i]), unit[i])
        if plant.has_overtime(m) and arrays.min_lot[r] > 0
        else ABSENT
        for r, (m, i) in routes
    ]

    def lot_column(r: int, m: int, i: int, share: float) -> int:
        cost = share * arrays.regular_cost[r] + (1 - share) * arrays.overtime_cost[r]
        column = lp.column(cost, _loose(most[r], unit[i]) * (most[r] > 0), unit[i])
        lp.enter(column, balance[i], 1)
        lp.enter(column, capacity[m], share, route=r)
        lp.enter(column, overtime_row[m], 1 - share, route=r)
        lp.enter(column, min_lot_row[r], -1)
        return column

    for r, (m, i) in routes:
        lot_column(r, m, i, 1.0)
    overtime_column = [
        lot_column(r, m, i, arrays.regular_share[m]) if plant.has_overtime(m) else ABSENT
        for r, (m, i) in routes
    ]

    def stock_column(i: int, cost: Floats, upper: Floats, sign: int) -> int:
        column = lp.column(cost, upper, unit[i])
        lp.enter_stock(column, balance[i], sign)
        lp.enter(column, warehouse, max(sign, 0))
        return column

    holding, shortfall = arrays.holding_cost, arrays.safety_cost
    stock = [stock_column(i, holding[i], _loose(most_stock[i], unit[i]), 1) for i in products]
    backlog = [
        stock_column(
            i, (arrays.backorder_cost + shortfall)[i], _loose(most_backlog[i], unit[i]), -1
        )
        for i in products
    ]
    if pieces is None:
        pieces = [StockPiece(1, holding - shortfall, arrays.safety_stock * (shortfall > 0))]
    for piece in pieces:
        for i in np.flatnonzero(piece.width.any(axis=1)).tolist():
            stock_column(i, piece.cost[i], piece.width[i], piece.sign)

    first_penalty_column = len(lp.columns) * periods
    per_unit, per_minute = bending_penalties(plant, scenarios)
    for m in machines:
        stoppable = warehouse != ABSENT or arrays.blocked[plant.routes(m)].any()
        if arrays.min_utilization[m] > 0 and stoppable:
            lp.enter(lp.column(per_minute, arrays.capacity[m], minute[m]), capacity[m], 1)
    if warehouse != ABSENT:
        most_overflow = _loose(most_stock.sum(axis=0), unit.max())
        lp.enter(lp.column(per_unit, most_overflow, unit.max()), warehouse, -1)

    return _scaled(
        lp,
        fixed_cost=float((shortfall * arrays.safety_stock).sum()),
        blocks=(stock, backlog, overtime_column, overtime_row, min_lot_row),
        warehouse_row=warehouse,
        first_penalty_column=first_penalty_column,
    )


def _positive(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(values > 1e-9, values, otherwise)


def bending_penalties(plant: Plant, scenarios: ScenarioSet) -> tuple[float, float]:
    """Per unit over the warehouse limit and per minute under minimum utilisation: far more than
    either could save, and such that the machine idles before the warehouse overflows."""
    arrays = plant.arrays
    carrying = np.abs(arrays.holding_cost) + arrays.backorder_cost + arrays.safety_cost
    dearest = carrying.sum(axis=1).max() + max(
        arrays.regular_cost.max(), arrays.overtime_cost.max()
    )
    fastest, slowest = scenarios.minutes_per_unit.min(), scenarios.minutes_per_unit.max()
    per_minute = _PENALTY_FACTOR * (dearest or 1.0) / fastest
    return float(2 * per_minute * slowest), float(per_minute)


def _scaled(
    lp: _Builder,
    fixed_cost: float,
    blocks: tuple[list[int], ...],
    warehouse_row: int,
    first_penalty_column: int,
) -> Recourse:
    for number, (_, slack, unit) in enumerate(lp.rows):
        lp.enter(lp.column(0, slack, unit[0]), number * len(lp.periods), 1)
    rhs, _, row_unit = map(np.concatenate, zip(*lp.rows, strict=True))
    cost, upper, unit = map(np.concatenate, zip(*lp.columns, strict=True))
    column, row, value, speed = map(np.concatenate, zip(*lp.entries, strict=True))
    order = np.lexsort((row, column))
    column, row, value, speed = column[order], row[order], value[order], speed[order]
    by_row = np.argsort(row, kind="stable")
    paid = np.abs(cost * unit)[:first_penalty_column]
    cost_unit = float(np.exp(np.log(paid[paid > 0]).mean())) if paid.any() else 1.0
    stock, backlog, overtime_column, overtime_row, min_lot_row = map(np.array, blocks)
    return Recourse(
        start=np.searchsorted(column, np.arange(len(cost) + 1)),
        row=row,
        value=value * unit[column] / row_unit[row],
        speed=speed,
        row_start=np.searchsorted(row[by_row], np.arange(len(rhs) + 1)),
        row_entry=by_row,
        row_column=column[by_row],
        cost=cost * unit / cost_unit,
        upper=upper / unit,
        rhs=rhs / row_unit,
        row_unit=row_unit,
        cost_unit=cost_unit,
        fixed_cost=fixed_cost,
        stock_column=stock,
        backlog_column=backlog,
        overtime_column=overtime_column,
        overtime_row=overtime_row,
        min_lot_row=min_lot_row,
        warehouse_row=warehouse_row,
        first_penalty_column=first_penalty_column,
    )
