"""What final stock and backlog are worth to a plant that goes on after the horizon.

Each product is taken to run in its cheapest cycle, at the rate of the horizon's later half. Stock
saves that cycle's average cost, less the holding until it is used (Fisher, Ramdas & Zheng, 2001).
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.plant.bills import contents, lateness, material_cost, with_parents
from models.plant.plant import FOREVER, Plant
from models.plant.scenarios import Stream, draw, mean_scenario
from models.schema import Request

_CYCLE_PIECES = 3  # of final stock; one more holds what is left over beyond a cycle
_LONGEST_CYCLE = 12  # periods, unless the horizon is longer
_DRAWS = 20  # for the spread of demand
_LEAST, _USUAL, _LARGEST = range(3)  # of the changeovers into a route
_MOST_REPAID = 0.9  # of a changeover by the credit for its lot; all of it would be a tie
_LEAST_HOLDING = 1e-4  # of a unit's cost, so that making it early is never a tie
_SMALLEST_ORDER = 0.01  # of the largest; a speck of demand would get a huge share of a changeover


class _Demand(NamedTuple):
    rate: Floats  # [N] units a period that go on after the horizon
    spread: Floats  # [N] standard deviation of a period's demand
    smallest: Floats  # [N] fewest units that a lot would be made for


def continued(request: Request, plant: Plant) -> Plant:
    """The plant with a charge on final backlog and a credit for useful final stock."""
    arrays, mean = plant.arrays, mean_scenario(request, plant)
    demand = _demand(request, plant, with_parents(plant, mean.demand[0]))
    good, minutes = plant.in_good_units(), _later(mean.minutes_per_unit[0]).mean(axis=1)
    cycles = _Cycles(request, good, demand.rate, minutes / plant.usual_good_share()[arrays.product])
    ends, worth = _stock_pieces(good, demand, cycles)
    charge = np.maximum(contents(plant) @ _making_later(good, demand, cycles), worth[0])
    credited = np.array([product.final_inventory_value for product in request.products])
    worth = np.maximum(worth - credited, 0) * (demand.rate > 0)
    width = np.diff(ends, axis=0, prepend=0) * (worth > 0)
    is_last = np.arange(plant.period_count) == plant.period_count - 1
    arrays = arrays._replace(
        backorder_cost=arrays.backorder_cost + charge[:, None] * is_last,
        end_worth=worth[..., None] * is_last,
        end_width=width[..., None] * is_last,
    )
    return plant._replace(arrays=arrays)


def _later(by_period: Floats) -> Floats:
    return by_period[..., by_period.shape[-1] // 2 :]


def _demand(request: Request, plant: Plant, mean: Floats) -> _Demand:
    # A forecast goes on, but nobody has ordered for later periods. The seed must not matter.
    products = [
        p.model_copy(update={"firm_orders": None}) if isinstance(p.firm_orders, list) else p
        for p in request.products
    ]
    scenarios = request.scenarios.model_copy(update={"seed": 0})
    unordered = request.model_copy(update={"products": products, "scenarios": scenarios})
    forecast = mean_scenario(unordered, plant).demand[0]
    rate = _later(forecast).mean(axis=1) * [_goes_on(by_period) for by_period in forecast]
    drawn = draw(unordered, plant, _DRAWS, (Stream.FORECAST,), "latin_hypercube").demand
    rate, variance = with_parents(plant, rate[:, None])[:, 0], with_parents(plant, drawn).var(0)

    opening = plant.arrays.opening_stock[:, None]
    uncovered = np.maximum((mean - plant.arrays.receipts).cumsum(axis=1) - opening, 0)
    orders = np.diff(np.maximum.accumulate(uncovered, axis=1), prepend=0)
    largest = np.maximum(orders, mean).max(axis=1)
    smallest = np.where(orders > 1e-9 * largest[:, None], orders, largest[:, None]).min(axis=1)
    smallest = np.max([smallest, _SMALLEST_ORDER * largest, np.sqrt(variance.max(axis=1))], axis=0)
    return _Demand(rate, np.sqrt(_later(variance).mean(axis=1)), smallest)


def _goes_on(demand: Floats) -> bool:
    """Not if it comes only once, or ends in a longer pause than any before."""
    periods = np.flatnonzero(demand)
    if len(periods) < 2:
        return len(demand) == 1
    return bool(len(demand) - periods[-1] <= np.diff(periods).max())


def _into_each_route(plant: Plant, table: Floats) -> Floats:
    """[3, R] the least, a usual and the largest of the allowed changeovers; 0 if there is none."""
    allowed = np.isfinite(table)
    np.fill_diagonal(allowed, plant.arrays.starts_clean[plant.arrays.machine])
    entries = np.where(allowed, table, 0)
    largest, mean = entries.max(axis=0), entries.sum(axis=0) / np.maximum(allowed.sum(axis=0), 1)
    least = np.where(allowed, table, largest).min(axis=0)
    # A good sequence picks the smaller ones, but cannot have the least for every product.
    return np.array([least, (least + mean) / 2, largest])


class _Cycles:
    """The plant in a steady state, in which a route makes a lot every 1, 2, ... periods."""

    def __init__(self, request: Request, plant: Plant, rate: Floats, minutes: Floats) -> None:
        arrays, product = plant.arrays, plant.arrays.product
        self.plant, self.minutes = plant, minutes
        self.holding = np.array([p.holding_cost for p in request.products])
        self.backorder = np.array([p.backorder_cost or 0 for p in request.products])
        self.backorder = np.where(plant.is_component, lateness(plant)[:, 0], self.backorder)
        self.rate = np.where(rate > 0, rate, 1)[product]  # the 1 is a filler that no result uses
        self.periods = np.arange(1, max(_LONGEST_CYCLE, plant.period_count) + 1)[:, None]
        shortest = np.minimum(arrays.min_lot / self.rate, len(self.periods))
        lives = (p.shelf_life_periods for p in request.products)
        self.life = np.array([FOREVER if life is None else life for life in lives])
        longest = self.life[product] + 1
        self.allowed = (self.periods + 1 > np.minimum(shortest, longest)) & (
            self.periods <= longest
        )
        self.setup_minutes = _into_each_route(plant, arrays.changeover_minutes)
        self.setup_cost = _into_each_route(plant, arrays.changeover_cost)
        self.capacity = _when_open(plant, arrays.capacity)
        self.share = self._shares(rate[product] * minutes)
        self.running = self.share * (rate[product] > 0)
        self.minute_price = self._minute_price()[arrays.machine]
        self.setup = self.setup_cost + self.minute_price * self.setup_minutes

    def unit_overhead(self, setup: Floats) -> Floats:
        """[cycles, R] changeover and holding cost per unit."""
        held = self.holding[self.plant.arrays.product] * (self.periods - 1) / 2
        return np.where(self.allowed, setup / (self.periods * self.rate) + held, np.inf)

    def mean_by_product(self, by_route: Floats) -> Floats:
        return np.bincount(self.plant.arrays.product, self.share * by_route).astype(float)

    def _by_machine(self, by_route: Floats) -> Floats:
        return np.bincount(self.plant.arrays.machine, by_route).astype(float)

    def _shares(self, work: Floats) -> Floats:
        """[R] of its product's demand, such that the machines are about equally loaded."""
        arrays = self.plant.arrays
        usable = (self.capacity[arrays.machine] > 0) & (arrays.max_lot > 0)
        share = np.where(usable, 1, 1e-9)
        for _ in range(20):
            share /= np.bincount(arrays.product, share)[arrays.product]
            load = self._by_machine(share * work) / np.where(self.capacity > 0, self.capacity, 1)
            share /= 0.1 + load[arrays.machine]
        return np.asarray(share / np.bincount(arrays.product, share)[arrays.product])

    def _minute_price(self) -> Floats:
        """[M] 0 with time to spare. Otherwise it stretches the cycles, or pays for overtime."""
        arrays = self.plant.arrays
        work = self._by_machine(self.running * self.rate * self.minutes)
        overtime = np.minimum(
            _when_open(self.plant, arrays.overtime_limit), work * (1 - arrays.regular_share)
        )
        premium = np.maximum(arrays.overtime_cost - arrays.regular_cost, 0) / self.minutes
        with_overtime = self._price_to_fit(self.capacity + overtime - work)
        with_overtime = np.maximum(with_overtime, np.minimum.reduceat(premium, arrays.first_route))
        regular = self._price_to_fit(self.capacity - work)
        return np.where(overtime > 0, np.minimum(regular, with_overtime), regular)

    def _price_to_fit(self, spare: Floats) -> Floats:
        """[M] the least at which changeovers need only these minutes a period."""
        arrays, minutes = self.plant.arrays, self.setup_minutes[_USUAL]
        count = np.maximum(self._by_machine(self.running), 1)

        def fits(price: Floats) -> Flags:
            setup = self.setup_cost[_USUAL] + price[arrays.machine] * minutes
            lots = self.running / (1 + self.unit_overhead(setup).argmin(axis=0))
            # The lot that is carried into a period needs no changeover.
            paying = 1 - ~arrays.starts_clean / count
            return np.asarray(self._by_machine(lots * minutes) * paying <= spare)

        # On a line that can never fit, a minute is worth the backlog that it clears for a period.
        waiting = self.running * self.backorder[arrays.product] / self.minutes
        low, high = np.zeros_like(spare), self._by_machine(waiting) / count
        high[fits(low)] = 0
        for _ in range(20 * high.any()):
            enough = fits(middle := (low + high) / 2)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high


def _when_open(plant: Plant, minutes: Floats) -> Floats:
    """[M] mean over the later periods without a shutdown, or else over the earlier ones."""
    is_open = plant.arrays.capacity > 0
    is_open[_later(plant.arrays.capacity).any(axis=1), : plant.period_count // 2] = False
    return np.asarray(np.where(is_open, minutes, 0).sum(1) / np.maximum(is_open.sum(axis=1), 1))


def _stock_pieces(plant: Plant, demand: _Demand, cycles: _Cycles) -> tuple[Floats, Floats]:
    """[P, N] the stock at which each piece ends, and the worth of a unit in it.

    The first piece also holds the safety stock, and an allowance for the spread of demand.
    """
    arrays, product, periods = plant.arrays, plant.arrays.product, cycles.periods
    unit_cost = material_cost(plant) + plant.least_by_product(
        plant.unit_costs().min(axis=0) + cycles.minute_price * cycles.minutes
    )
    holding = np.maximum(cycles.holding, _LEAST_HOLDING * unit_cost)
    saving = cycles.mean_by_product(cycles.unit_overhead(cycles.setup[_USUAL]).min(axis=0))

    # A lot in the last period that is made only for the credit must not repay its changeover.
    lot = demand.spread[product] + periods * cycles.rate
    held = holding[product] * (demand.spread[product] + cycles.rate * periods * (periods + 1) / 2)
    break_even = np.where(
        cycles.allowed, (_MOST_REPAID * cycles.setup[_LEAST] + held) / lot, np.inf
    )
    saving = np.minimum(saving, plant.least_by_product(break_even.min(axis=0)))

    # The pieces cover the periods in which a unit still saves more than it costs to hold.
    reach = np.divide(saving, holding, out=np.full_like(saving, np.inf), where=holding > 0)
    reach = np.minimum(np.ceil(reach), len(periods))
    steps = np.arange(1, _CYCLE_PIECES + 1)[:, None]
    covered = np.maximum(np.ceil(reach * steps / _CYCLE_PIECES), steps)
    covered = np.vstack([covered, 2 * covered[-1]])
    waits = covered - (np.diff(covered, axis=0, prepend=0) + 1) / 2
    worth = unit_cost + saving + cycles.holding - holding * (waits + 1)
    worth[-1] = np.minimum(worth[-1], (1 - _LEAST_HOLDING) * unit_cost)
    ends = covered * demand.rate + demand.spread + arrays.safety_stock[:, -1]
    ends[-1] += arrays.lot_step  # what is left of a batch will be used too
    most = cycles.life * demand.rate + arrays.safety_stock[:, -1]  # the rest would be scrapped
    return np.where(cycles.life < FOREVER, np.minimum(ends, most), ends), worth


def _making_later(plant: Plant, demand: _Demand, cycles: _Cycles) -> Floats:
    """[N] per unit: the dearest way to make it, since the cheaper ones may be full, and its share
    of a changeover. Where demand does not go on, a single order bears a whole lot."""
    arrays, product = plant.arrays, plant.arrays.product
    unit_cost = plant.unit_costs().max(axis=0)
    in_cycle = cycles.unit_overhead(cycles.setup[_LARGEST]).min(axis=0)
    order = demand.smallest[product]
    least_lot = np.maximum(arrays.min_lot, arrays.lot_step[product])
    surplus = np.maximum(least_lot - order, 0) * (unit_cost + cycles.holding[product])
    alone = np.divide(
        cycles.setup[_LARGEST] + surplus, order, out=np.zeros_like(order), where=order > 0
    )
    by_route = unit_cost + np.where(demand.rate[product] > 0, in_cycle, alone)
    return -plant.least_by_product(-by_route)
