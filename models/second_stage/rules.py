"""The statement of the second stage: one short method for each rule.

A lot has up to two columns, "regular time alone" and "with all the overtime that the ratio allows",
whose mixtures are exactly the lots that obey equation (6).
"""

import numpy as np

from models.arrays import Floats, Ints
from models.plant.fast_paths import NEVER_IDLE
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, STARTED, production_room
from models.second_stage.builder import Builder
from models.second_stage.description import SecondStage
from models.second_stage.stock import StockCost, StockPiece, stock_cost

_PENALTY_FACTOR = 50


def describe(
    plant: Plant, scenarios: ScenarioSet, stock: StockCost | None = None, in_steps: bool = False
) -> SecondStage:
    """`stock` replaces the plant's own stock costs. With it, a first demand may be negative.

    `in_steps` adds the block `steps`, which counts each lot's multiples and must be whole.
    """
    stock, rules = stock or stock_cost(plant.arrays), _Rules(plant, scenarios)
    rules.stock_balance(stock)
    if in_steps:
        rules.lot_multiple()
    first_penalty = rules.lp.column_count  # every column added from here on lets a rule bend
    rules.capacity_and_min_utilization(in_steps or not NEVER_IDLE.suits(plant))
    rules.overtime_minutes()
    rules.warehouse_capacity()
    rules.min_lot()
    rules.max_lot()
    lot_range = np.array(np.broadcast_arrays(rules.least, rules.most))
    return rules.lp.finish(first_penalty, stock.at_zero, rules.share, lot_range)


class _Rules:
    def __init__(self, plant: Plant, scenarios: ScenarioSet) -> None:
        arrays, periods = plant.arrays, plant.period_count
        self.plant, self.arrays, self.lp = plant, arrays, Builder(periods)
        self.per_unit_over, self.per_minute_idle = _penalties(plant, scenarios)
        self.least = arrays.min_lot[:, None]
        self.most = production_room(plant)[arrays.machine] / scenarios.minutes_per_unit.min(axis=0)
        self.most = np.minimum(self.most, arrays.max_lot[:, None])
        made = plant.sum_by_product(self.most)
        self.most_backlog = np.abs(scenarios.demand).max(axis=0).cumsum(1)
        self.most_backlog += np.abs(arrays.opening_stock[:, None])
        self.most_stock = made.cumsum(1) + self.most_backlog

        unit = _positive(self.most_stock[:, -1] / periods, 1.0)
        unit, largest = _positive(self.most_backlog[:, -1] / periods, unit), made.max(axis=1)
        # A unit far from the size of a lot would put capacity beyond the solver's tolerance.
        self.unit = np.where(largest > 0, np.clip(unit, 1e-6 * largest, largest), unit)
        self.minute = _positive(arrays.capacity.mean(axis=1), 1.0)
        self._add_lots()

    def _add_lots(self) -> None:
        """Equations (4) and (6)."""
        arrays, unit = self.arrays, self.unit[self.arrays.product]
        self.share = share = arrays.regular_share[arrays.machine, None]
        regular, overtime = arrays.regular_cost[:, None], arrays.overtime_cost[:, None]
        mixed, upper = share * regular + (1 - share) * overtime, _loose(self.most, unit)
        has_overtime = arrays.overtime_limit[arrays.machine].any(axis=1)
        self.regular = self.lp.columns("regular", regular, upper * (self.most > 0), unit)
        self.mixed = self.lp.columns("with_overtime", mixed, self.regular.upper, unit, has_overtime)
        self.regular.upper[CLOSED] = self.mixed.upper[CLOSED] = 0

    def _enter_lots(self, rows: Ints, value: float) -> None:
        for lots in (self.regular, self.mixed):
            self.lp.enter(lots.index, rows, value)

    def stock_balance(self, cost: StockCost) -> None:
        """Equations (2) and (3), with safety stock among the pieces."""
        opening = -self.arrays.opening_stock[:, None] * (np.arange(self.plant.period_count) == 0)
        balance = self.lp.rows("balance", opening, np.zeros_like(opening), self.unit).index
        self._enter_lots(balance[self.arrays.product], 1)
        beyond = (
            StockPiece(1, cost.holding, _loose(self.most_stock, self.unit)),
            StockPiece(-1, cost.backlog, _loose(self.most_backlog, self.unit)),
        )
        # One block for all pieces, by piece and then by product, is far quicker to build.
        signs, per_unit, width = zip(*beyond, *cost.pieces, strict=True)
        sign, widths = np.repeat(signs, len(balance))[:, None], np.concatenate(width)
        rows, unit = np.tile(balance, (len(signs), 1)), np.tile(self.unit, len(signs))
        pieces = self.lp.columns(
            "stock", np.concatenate(per_unit), widths, unit, widths.any(axis=1)
        )
        self.lp.enter(pieces.index, rows, -sign)
        self.lp.enter(pieces.index[:, :-1], rows[:, 1:], sign)
        self.stored = pieces.index[sign[:, 0] > 0]

    def lot_multiple(self) -> None:
        step, unit = self.arrays.lot_step[self.arrays.product], self.unit[self.arrays.product]
        most = np.floor(self.most / _positive(step, 1.0)[:, None] * (1 + 1e-9))
        steps = self.lp.columns("steps", np.zeros(1), most, np.ones_like(step), step > 0)
        rows = self.lp.rows("lot_multiple", np.zeros(1), np.zeros(1), unit, step > 0).index
        self._enter_lots(rows, 1)
        self.lp.enter(steps.index, rows, -step[:, None])

    def capacity_and_min_utilization(self, can_idle: bool) -> None:
        """Equations (5) and (7). The schedule's changeovers are taken off the block `capacity`."""
        lp, capacity, least = self.lp, self.arrays.capacity, self.arrays.min_utilization[:, None]
        spare = np.where(least > 0, (1 - least) * capacity, _loose(capacity, np.ones(1)))
        rows = lp.rows("capacity", capacity, spare, self.minute).index
        lp.enter(self.regular.index, rows[self.arrays.machine], 1, timed=True)
        lp.enter(self.mixed.index, rows[self.arrays.machine], self.share, timed=True)
        may_idle = (least[:, 0] > 0) & can_idle
        idle = lp.columns("idle", self.per_minute_idle, capacity, self.minute, may_idle)
        lp.enter(idle.index, rows, 1)

    def overtime_minutes(self) -> None:
        limit, minute = self.arrays.overtime_limit, self.minute
        limited = limit.any(axis=1) & np.isfinite(limit).all(axis=1)
        rows = self.lp.rows("overtime", limit, _loose(limit, minute), minute, limited).index
        self.lp.enter(self.mixed.index, rows[self.arrays.machine], 1 - self.share, timed=True)

    def warehouse_capacity(self) -> None:
        lp, limit, unit = self.lp, self.arrays.warehouse[None], self.unit.max(keepdims=True)
        limited, most = np.isfinite(limit).all(axis=1), _loose(self.most_stock.sum(axis=0), unit)
        rows = lp.rows("warehouse", limit, _loose(limit, unit), unit, limited).index
        lp.enter(self.stored, rows, 1)
        lp.enter(lp.columns("overflow", self.per_unit_over, most, unit, limited).index, rows, -1)

    def min_lot(self) -> None:
        """A bound where the lot has one column, and a row where it has two."""
        unit, two = self.unit[self.arrays.product], self.mixed.where & (self.least[:, 0] > 0)
        self.regular.lower[STARTED, ~two] = self.least[~two]
        rows = self.lp.rows("min_lot", np.zeros(1), _loose(self.most, unit), unit, two)
        rows.rhs[STARTED] = -self.least
        self._enter_lots(rows.index, -1)

    def max_lot(self) -> None:
        """In the same two forms."""
        most, two = self.arrays.max_lot, self.mixed.where
        self.regular.upper[:, ~two] = np.minimum(self.regular.upper, most[:, None])[:, ~two]
        limited, unit = two & (most > 0) & (most < np.inf), _positive(most, 1.0)
        rows = self.lp.rows("max_lot", most[:, None], _loose(most[:, None], unit), unit, limited)
        rows.rhs[CLOSED] = 0
        self._enter_lots(rows.index, 1)


def _loose(bound: Floats, unit: Floats) -> Floats:
    """A bound that no solution reaches, so that it never takes over a row's price."""
    return 1.01 * bound + 0.01 * unit[:, None]


def _positive(values: Floats, otherwise: Floats | float) -> Floats:
    return np.where(values > 1e-9, values, otherwise)


def _penalties(plant: Plant, scenarios: ScenarioSet) -> tuple[Floats, Floats]:
    """Per unit over the warehouse limit and per minute under minimum utilisation: far more than
    either could save, and such that the machine idles before the warehouse overflows."""
    arrays, minutes = plant.arrays, scenarios.minutes_per_unit
    carrying = np.abs(arrays.holding_cost) + arrays.backorder_cost + arrays.safety_cost
    making = max(arrays.regular_cost.max(), arrays.overtime_cost.max())
    dearest = carrying.sum(axis=1).max() + making
    per_minute = _PENALTY_FACTOR * (dearest or 1.0) / minutes.min()
    return 2 * per_minute * minutes.max(), per_minute
