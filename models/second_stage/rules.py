"""The statement of the second stage: one short method for each rule.

A lot has up to two columns, "regular time alone" and "with all the overtime that the ratio allows",
whose mixtures are exactly the lots that obey equation (6).
"""

import numpy as np

from models.arrays import Floats, Ints
from models.plant.bills import contents, is_parent, with_parents
from models.plant.fast_paths import NEVER_IDLE
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, STARTED, production_room, setup_share
from models.plant.stock import on_arrival
from models.plant.store import own_inflow
from models.plant.waste import useless_parents
from models.second_stage.builder import Block, Builder
from models.second_stage.components import Flows, only_fresh_stock_stays, only_sales_are_late
from models.second_stage.description import ABSENT, SecondStage
from models.second_stage.shelf_life import Stock, shelf_life
from models.second_stage.stock import StockCost, StockPiece, stock_cost

_PENALTY_FACTOR = 50
_TIE_BREAKER = 1e-5  # of a usual holding cost


def describe(
    plant: Plant,
    scenarios: ScenarioSet,
    stock: StockCost | None = None,
    in_steps: bool = False,
    oldest_first: bool = False,
    flows: Flows | None = None,
) -> SecondStage:
    """`stock` replaces the plant's own stock costs. With it, a demand may be negative, and a plant
    with components needs the `flows` that it is made of.

    `in_steps` adds the block `steps`, which counts each lot's multiples and must be whole.
    `oldest_first` adds whole columns without which stock may be used in any order.
    """
    if flows is None and plant.has_components:
        flows = _own_flows(plant, scenarios)
    rules = _Rules(plant, scenarios, flows)
    if stock and flows:
        rules.discourage_useless_lots()
    stock = stock or stock_cost(plant.arrays)
    rules.stock_balance(stock)
    expires = None
    if plant.perishes.any():
        expires = shelf_life(rules.lp, plant, scenarios.demand, rules.stock, oldest_first)
    if flows is not None:
        rules.components(flows, expires)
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


def _own_flows(plant: Plant, scenarios: ScenarioSet) -> Flows:
    sales = scenarios.demand.copy()
    sales[..., 0] += np.maximum(-plant.arrays.opening_stock, 0)
    return Flows(sales, own_inflow(plant, scenarios.size))


class _Rules:
    def __init__(self, plant: Plant, scenarios: ScenarioSet, flows: Flows | None) -> None:
        arrays, periods = plant.arrays, plant.period_count
        self.plant, self.arrays, self.scenarios = plant, arrays, scenarios
        self.lp = Builder(periods)
        self.speed = self.lp.figures(scenarios.minutes_per_unit)
        self.good: Ints | int = ABSENT
        if (arrays.good_share != 1).any():
            self.good = self.lp.figures(scenarios.good_share)[arrays.product]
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
        self.may_be_late = np.ones((len(plant.products), 1), dtype=bool)
        if flows is not None:
            self.most_backlog += flows.sales.max(axis=0).cumsum(1)
            self.may_be_late[:, 0] = ~plant.is_component | flows.sales.any(axis=(0, 2))
        self.most_stock = (made + arrays.receipts).cumsum(1) + self.most_backlog

        unit = _positive(self.most_stock[:, -1] / periods, 1.0)
        leaving = with_parents(plant, self.most_backlog[:, -1:])[:, 0]
        unit, largest = _positive(leaving / periods, unit), made.max(axis=1)
        largest[arrays.product[arrays.is_supplier[arrays.machine]]] = 0  # no real limit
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

    def discourage_useless_lots(self) -> None:
        """For orders. A lot that never arrives may pay by using up stock, but if everything in it
        is free, nothing else would keep it from growing."""
        tie_breaker = _TIE_BREAKER * (np.abs(self.arrays.holding_cost).mean() or 1.0)
        for lots in (self.regular, self.mixed):
            lots.cost += tie_breaker * useless_parents(self.plant)[self.arrays.product]

    def _enter_lots(self, rows: Ints, value: float, figure: Ints | int = ABSENT) -> None:
        for lots in (self.regular, self.mixed):
            self.lp.enter(lots.index, rows, value, figure)

    def _enter_arrivals(self, rows: Ints, value: float) -> None:
        """The good units of each lot, in the rows [N, T] of their product and their arrival."""
        self._enter_lots(
            on_arrival(self.plant, rows, ABSENT)[self.arrays.product], value, self.good
        )

    def stock_balance(self, cost: StockCost) -> None:
        """Equations (2) and (3), with safety stock among the pieces."""
        arrays, is_first = self.arrays, np.arange(self.plant.period_count) == 0
        known = arrays.opening_stock[:, None] * is_first + arrays.receipts
        balance = self.lp.rows("balance", -known, np.zeros_like(known), self.unit).index
        self._enter_arrivals(balance, 1)
        beyond = (
            StockPiece(1, cost.holding, _loose(self.most_stock, self.unit)),
            StockPiece(-1, cost.backlog, _loose(self.most_backlog, self.unit)),
        )
        # One block for all pieces, by piece and then by product, is far quicker to build.
        signs, per_unit, width = zip(*beyond, *cost.pieces, strict=True)
        sign, widths = np.repeat(signs, len(balance))[:, None], np.concatenate(width)
        widths *= (sign > 0) | np.tile(self.may_be_late, (len(signs), 1))
        rows, unit = np.tile(balance, (len(signs), 1)), np.tile(self.unit, len(signs))
        pieces = self.lp.columns(
            "stock", np.concatenate(per_unit), widths, unit, widths.any(axis=1)
        )
        self.lp.enter(pieces.index, rows, -sign)
        self.lp.enter(pieces.index[:, :-1], rows[:, 1:], sign)
        by_piece, is_stored = pieces.index.reshape(-1, *balance.shape), np.array(signs) > 0
        limits = (piece.width for piece in beyond)
        self.stock = Stock(balance, by_piece[is_stored], by_piece[~is_stored], self.unit, *limits)

    def components(self, flows: Flows, expires: Block | None) -> None:
        lp, plant, by_route = self.lp, self.plant, self.arrays.components[self.arrays.product]
        route, part = np.nonzero(by_route)
        for lots in (self.regular, self.mixed):
            lp.enter(lots.index[route], self.stock.balance[part], -by_route[route, part, None])
        only_sales_are_late(lp, plant, flows.sales, self.stock)
        if (plant.is_component & plant.perishes).any():
            fresh, old = only_fresh_stock_stays(lp, plant, flows.inflow, self.stock, expires)
            self._enter_arrivals(fresh, -1)
            self._enter_arrivals(old, 1)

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
        if self.plant.has_components:
            self._min_lot_gives_way(per_unit)

    def _min_lot_gives_way(self, penalty: Floats) -> None:
        """To missing components. Where it is a bound, a column takes the lot's units back: a row
        for each would double the size of the program."""
        lp, unit, as_row = self.lp, self.unit[self.arrays.product], self.min_rows.where
        where = is_parent(self.plant)[self.arrays.product] & (self.least[:, 0] > 0)
        unmade = lp.columns("unmade", penalty, _loose(self.least, unit), unit, where & as_row)
        lp.enter(unmade.index, self.min_rows.index, -1)
        taken_back = lp.columns("taken_back", penalty, np.zeros(1), unit, where & ~as_row)
        taken_back.upper[STARTED] = self.least
        lp.enter_opposite(taken_back.index, self.regular.index)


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
    if plant.has_components:  # a unit takes its components, perhaps from many of another parent
        held = contents(plant)
        dearest *= (held @ (1 / np.where(held > 0, held, np.inf)).max(axis=0)).max()
    per_minute = _PENALTY_FACTOR * (dearest or 1.0) / minutes.min()
    return 2 * per_minute * minutes.max() / plant.usual_good_share().clip(0.01).min(), per_minute
