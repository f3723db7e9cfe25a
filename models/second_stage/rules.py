"""The statement of the second stage: one short method for each rule.

A lot has up to two columns, "regular time alone" and "with all the overtime that the ratio allows",
whose mixtures are exactly the lots that obey equation (6).
"""

import numpy as np

from models.arrays import Floats, Ints
from models.plant.fast_paths import NEVER_IDLE
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, STARTED, production_room, setup_share
from models.plant.stock import on_arrival
from models.second_stage.builder import Builder
from models.second_stage.description import ABSENT, SecondStage
from models.second_stage.shelf_life import Stock, shelf_life
from models.second_stage.stock import StockCost, StockPiece, stock_cost

_PENALTY_FACTOR = 50


def describe(
    plant: Plant,
    scenarios: ScenarioSet,
    stock: StockCost | None = None,
    in_steps: bool = False,
    oldest_first: bool = False,
) -> SecondStage:
    """`stock` replaces the plant's own stock costs. With it, a demand may be negative.

    `in_steps` adds the block `steps`, which counts each lot's multiples and must be whole.
    `oldest_first` adds whole columns without which stock may be used in any order.
    """
    stock, rules = stock or stock_cost(plant.arrays), _Rules(plant, scenarios)
    rules.stock_balance(stock)
    if plant.perishes.any():
        shelf_life(rules.lp, plant, scenarios.demand, rules.stock, oldest_first)
    if in_steps:
        rules.lot_multiple()
    rules.capacity_and_min_utilization()
    rules.overtime_minutes()
    rules.warehouse_capacity()
    rules.min_lot()
    rules.max_lot()
    if plant.arrays.breaks_down.any():
        rules.breakdowns()
    first_penalty = rules.lp.column_count
    rules.ways_to_bend(may_idle=in_steps or not NEVER_IDLE.suits(plant))
    lot_range = np.array(np.broadcast_arrays(rules.least, rules.most))
    return rules.lp.finish(
        scenarios.demand, first_penalty, stock.at_zero, rules.share, lot_range, rules.changeover_row
    )


class _Rules:
    def __init__(self, plant: Plant, scenarios: ScenarioSet) -> None:
        arrays, periods = plant.arrays, plant.period_count
        self.plant, self.arrays, self.scenarios = plant, arrays, scenarios
        self.lp = Builder(periods)
        self.speed = self.lp.figures(scenarios.minutes_per_unit)
        self.least = arrays.min_lot[:, None]
        self.most_minutes = arrays.capacity
        if arrays.breaks_down.any():
            self.most_minutes = np.maximum(arrays.capacity, scenarios.capacity.max(axis=0))
        room = production_room(plant, capacity=self.most_minutes)
        self.most = room[arrays.machine] / scenarios.minutes_per_unit.min(axis=0)
        self.most = np.minimum(self.most, arrays.max_lot[:, None])
        made = plant.sum_by_product(self.most)
        self.most_backlog = np.abs(scenarios.demand).max(axis=0).cumsum(1)
        self.most_backlog += np.abs(arrays.opening_stock[:, None])
        self.most_stock = (made + arrays.receipts).cumsum(1) + self.most_backlog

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

    def _enter_lots(self, rows: Ints, value: float, figure: Ints | int = ABSENT) -> None:
        for lots in (self.regular, self.mixed):
            self.lp.enter(lots.index, rows, value, figure)

    def stock_balance(self, cost: StockCost) -> None:
        """Equations (2) and (3), with safety stock among the pieces."""
        arrays, is_first = self.arrays, np.arange(self.plant.period_count) == 0
        known = arrays.opening_stock[:, None] * is_first + arrays.receipts
        balance = self.lp.rows("balance", -known, np.zeros_like(known), self.unit).index
        arrival = on_arrival(self.plant, balance, ABSENT)[arrays.product]
        if (arrays.good_share == 1).all():
            self._enter_lots(arrival, 1)
        else:
            self._enter_lots(arrival, 1, self.lp.figures(self.scenarios.good_share)[arrays.product])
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
        by_piece, is_stored = pieces.index.reshape(-1, *balance.shape), np.array(signs) > 0
        limits = (piece.width for piece in beyond)
        self.stock = Stock(balance, by_piece[is_stored], by_piece[~is_stored], self.unit, *limits)

    def lot_multiple(self) -> None:
        step, unit = self.arrays.lot_step[self.arrays.product], self.unit[self.arrays.product]
        most = np.floor(self.most / _positive(step, 1.0)[:, None] * (1 + 1e-9))
        steps = self.lp.columns("steps", np.zeros(1), most, np.ones_like(step), step > 0)
        rows = self.lp.rows("lot_multiple", np.zeros(1), np.zeros(1), unit, step > 0).index
        self._enter_lots(rows, 1)
        self.lp.enter(steps.index, rows, -step[:, None])
        self.lp.whole.append(steps)

    def capacity_and_min_utilization(self) -> None:
        """Equations (5) and (7). The schedule's changeovers are taken off the right side."""
        lp, capacity, least = self.lp, self.arrays.capacity, self.arrays.min_utilization[:, None]
        spare = np.where(least > 0, (1 - least) * capacity, _loose(capacity, np.ones(1)))
        is_certain = ~self.arrays.breaks_down[:, None]
        rows = lp.rows("capacity", capacity * is_certain, spare * is_certain, self.minute).index
        lp.enter(self.regular.index, rows[self.arrays.machine], 1, self.speed)
        lp.enter(self.mixed.index, rows[self.arrays.machine], self.share, self.speed)
        self.capacity_row = self.changeover_row = rows

    def overtime_minutes(self) -> None:
        limit, minute = self.arrays.overtime_limit, self.minute
        limited = limit.any(axis=1) & np.isfinite(limit).all(axis=1)
        rows = self.lp.rows("overtime", limit, _loose(limit, minute), minute, limited).index
        self.lp.enter(self.mixed.index, rows[self.arrays.machine], 1 - self.share, self.speed)

    def warehouse_capacity(self) -> None:
        limit, unit = self.arrays.warehouse[None], self.unit.max(keepdims=True)
        limited = np.isfinite(limit).all(axis=1)
        self.warehouse = self.lp.rows("warehouse", limit, _loose(limit, unit), unit, limited)
        self.lp.enter(self.stock.stored, self.warehouse.index, 1)

    def min_lot(self) -> None:
        """A bound where the lot has one column and a certain minimum, and otherwise a row."""
        unit, varies = self.unit[self.arrays.product], self.arrays.breaks_down[self.arrays.machine]
        as_row = (self.mixed.where | varies) & (self.least[:, 0] > 0)
        self.regular.lower[STARTED, ~as_row] = self.least[~as_row]
        self.min_rows = self.lp.rows("min_lot", np.zeros(1), _loose(self.most, unit), unit, as_row)
        self.min_rows.rhs[STARTED, ~varies] = -self.least[~varies]
        self._enter_lots(self.min_rows.index, -1)

    def max_lot(self) -> None:
        """In the same two forms."""
        most, two = self.arrays.max_lot, self.mixed.where
        self.regular.upper[:, ~two] = np.minimum(self.regular.upper, most[:, None])[:, ~two]
        limited, unit = two & (most > 0) & (most < np.inf), _positive(most, 1.0)
        rows = self.lp.rows("max_lot", most[:, None], _loose(most[:, None], unit), unit, limited)
        rows.rhs[CLOSED] = 0
        self._enter_lots(rows.index, 1)

    def breakdowns(self) -> None:
        """Capacity, changeovers and minimum lots become columns, which a scenario can scale."""
        lp, arrays, where, free = self.lp, self.arrays, self.arrays.breaks_down, np.zeros(1)
        least = arrays.min_utilization[:, None]
        filled = lp.columns("filled", free, np.ones(1), np.ones(len(where)), where)
        filled.lower[:] = np.where(least > 0, least, -0.01)
        lp.enter(filled.index, self.capacity_row, -1, lp.figures(self.scenarios.capacity))

        share, most = lp.figures(setup_share(self.plant, self.scenarios)), arrays.capacity
        rows = lp.rows("changeovers", free, free, self.minute, where).index
        minutes = lp.columns("changeovers", free, _loose(most, self.minute), self.minute, where)
        minutes.lower[:] = -minutes.upper
        lp.enter(minutes.index, rows, -1)
        lp.enter(minutes.index, self.capacity_row, 1, share)
        self.changeover_row = np.where(where[:, None], rows, self.capacity_row)

        owes = self.min_rows.where & where[arrays.machine]
        owed = lp.columns("owed", free, free, self.unit[arrays.product], owes)
        owed.lower[STARTED] = owed.upper[STARTED] = self.least
        lp.enter(owed.index, self.min_rows.index, 1, share[arrays.machine])

    def ways_to_bend(self, may_idle: bool) -> None:
        """The last columns, which let minimum utilisation and the warehouse limit give way."""
        lp, (per_unit, per_minute) = self.lp, _penalties(self.plant, self.scenarios)
        where = (self.arrays.min_utilization > 0) & may_idle
        idle = lp.columns("idle", per_minute, self.most_minutes, self.minute, where)
        lp.enter(idle.index, self.capacity_row, 1)
        unit = self.unit.max(keepdims=True)
        most = _loose(self.most_stock.sum(axis=0), unit)
        overflow = lp.columns("overflow", per_unit, most, unit, self.warehouse.where)
        lp.enter(overflow.index, self.warehouse.index, -1)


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
    making = max(arrays.regular_cost.max(), arrays.overtime_cost.max()) + arrays.scrap_cost.max()
    dearest = carrying.sum(axis=1).max() + making
    per_minute = _PENALTY_FACTOR * (dearest or 1.0) / minutes.min()
    return 2 * per_minute * minutes.max() / plant.usual_good_share().clip(0.01).min(), per_minute
