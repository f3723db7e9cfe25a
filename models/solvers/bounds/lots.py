"""The second stage with every rule priced in each scenario, so that only gains are left."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels.gains import Flows, Market, add_flows, add_gains
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import production_room, setup_share
from models.plant.stock import delayed, good_arrivals, on_arrival
from models.pricing.floor import cheapest_unit_cost, netted
from models.solvers.bounds.price import Pace, Price
from models.solvers.families import Families


class ByState(NamedTuple):
    """[R, T] for a lot or its family's visit: begun by a changeover, or carried in."""

    started: Floats
    carried: Floats


class Offer(NamedTuple):
    """Any schedule's lots cost at least `constant`, plus its minutes, less its gains."""

    constant: float
    minute: Floats  # [M, T]
    lots: ByState
    visits: ByState


class Blend(NamedTuple):
    """Setups that may be fractional."""

    lots: ByState
    visits: ByState
    minutes: Floats  # [M, T]


class PricedLots:
    """`offer` gives the gains at the current prices. `climb` then answers a choice of setups."""

    def __init__(
        self, plant: Plant, scenarios: ScenarioSet, families: Families, setup_cost: float
    ) -> None:
        arrays, periods = plant.arrays, plant.period_count
        self._plant, self._scenarios, self._minutes = plant, scenarios, scenarios.minutes_per_unit
        self._rules, self._families = plant.rules_in_use(), families
        # A piece of final stock is credited in full, and is a demand that costs its worth if unmet.
        pieces = arrays.end_worth[..., -1].any(axis=1)
        self._worth, width = arrays.end_worth[pieces, :, -1].T, arrays.end_width[pieces, :, -1].T
        self._net = net = netted(plant, scenarios.demand)
        filled = net.end_pieces_filled(plant)[:, pieces].swapaxes(1, 2)
        scrap = scenarios.expected(net.scrap.sum(axis=-1)) @ arrays.scrap_cost
        self._fixed_cost = float(scrap - (width * self._worth).sum())
        self._need = np.concatenate([net.need, width - filled], axis=2)
        self._place = np.minimum(np.arange(self._need.shape[2]), periods)
        self._left, self._lead = net.left, arrays.lead_time[arrays.product]
        self._cheapest = plant.least_by_product(cheapest_unit_cost(plant.in_good_units()))[:, None]
        # These have one row for all scenarios, unless the plant has the rule.
        lost, spoilt = (
            slice(None if r in self._rules else 1) for r in ("breaks_down", "good_share")
        )
        self._capacity, self._setup_share = (
            scenarios.capacity[lost],
            setup_share(plant, scenarios)[lost],
        )
        self._good = scenarios.good_share[spoilt, arrays.product]
        self._least = arrays.min_lot[:, None] * self._setup_share[:, arrays.machine]
        self._room = production_room(plant, capacity=self._capacity)[:, arrays.machine]
        self._most = (
            np.minimum(self._room / self._minutes, arrays.max_lot[:, None]) * ~arrays.blocked
        )
        share = np.where(arrays.overtime_limit > 0, 1 - arrays.regular_share[:, None], 0)
        self._overtime_share = share[arrays.machine]
        self._overtime_limit = np.nan_to_num(arrays.overtime_limit, posinf=0)
        self._warehouse = np.nan_to_num(arrays.warehouse, posinf=0)
        self._least_busy = arrays.min_utilization[:, None] * self._capacity
        self._add_prices(setup_cost)

    def _add_prices(self, setup_cost: float) -> None:
        plant, arrays, scenarios = self._plant, self._plant.arrays, self._scenarios
        usual = scenarios.expected(self._need).mean(axis=1)
        usual = np.where(usual > 0, usual, usual.max() or 1)
        holding = np.abs(arrays.holding_cost).mean(axis=1)
        # What a unit bears in a cycle of the economic length, or of the whole horizon.
        unit = np.sqrt(2 * setup_cost * holding / usual) + setup_cost / usual / plant.period_count
        by_product, by_route = unit[:, None], unit[arrays.product, None]
        minutes = (usual[arrays.product] * self._minutes.mean(axis=(0, 2)))[:, None]
        by_machine = plant.sum_by_machine(by_route * usual[arrays.product, None])
        by_machine /= plant.sum_by_machine(minutes)
        cells, lots = (scenarios.size, *arrays.capacity.shape), self._minutes.shape
        self._demand = Price(self._need.shape, by_product, -np.inf)
        self._demand.value += by_product / 2
        self._minute = Price(cells, by_machine, np.where(self._least_busy > 0, -np.inf, 0))
        self._overtime = Price(cells, by_machine, 0, np.where(self._overtime_limit > 0, np.inf, 0))
        self._visit_share = Price(self._need.shape, by_product)
        self._visit_minute = Price(lots, by_machine[arrays.machine])
        self._full_lot, self._min_lot = Price(lots, by_route), Price(lots, by_route)
        self._shortfall = Price(self._left.shape, by_product, 0, arrays.safety_cost)
        limited = np.where(np.isfinite(arrays.warehouse), np.inf, 0)
        self._space = Price(cells[::2], float(unit @ usual / usual.sum()), 0, limited)

    def _prices(self) -> list[Price]:
        return [price for price in vars(self).values() if isinstance(price, Price)]

    def start_from(self, mean: "PricedLots") -> None:
        """Gives every scenario the prices of one."""
        for own, other in zip(self._prices(), mean._prices(), strict=True):
            own.value[:] = other.value

    def offer(self) -> Offer:
        arrays, expected = self._plant.arrays, self._scenarios.expected
        minute, shortfall = self._minute.value, self._shortfall.value
        holding = arrays.holding_cost + self._space.value[:, None] - shortfall
        of_left, lateness = holding, arrays.backorder_cost + shortfall
        if "receipts" in self._rules:
            of_left = self._net.worth_of_left(self._plant, holding)
            lateness = np.where(self._net.overlaps, -of_left, lateness)
        held, late = _so_far(holding), _so_far(lateness)
        price = self._demand_price(late)
        cost, full, small = self._unit_cost(self._unsold_cost(held))
        cost = delayed(self._per_good_unit(cost, np.inf), self._lead, np.inf)
        by_lot = cost - held[:, arrays.product, :-1], cost + late[:, arrays.product, :-1]
        self._markets = [self._market(price, held, late, by_lot)]
        if self._families.exist:
            self._cap_visit_share(self._markets[0])
            self._markets += [self._market(price - self._visit_share.value, held, late, by_lot)]
        gains = np.zeros((len(self._markets), 2, *arrays.blocked.shape))
        for market, (started, carried) in zip(self._markets, gains, strict=True):
            add_gains(market, started, carried)
        gains = delayed(gains, -self._lead)
        visits = self._families.total(gains[0] - gains[-1])
        visits += expected(self._visit_minute.value * self._room)
        lots = gains[-1] + expected(full * self._most)
        lots[0] -= expected(small * self._least)

        minutes = minute * np.where(minute < 0, self._least_busy, self._capacity)
        constant = (
            expected(price * self._need).sum()
            + expected(of_left * self._left + shortfall * arrays.safety_stock).sum()
            - expected(minutes + self._overtime.value * self._overtime_limit).sum()
            - expected(self._space.value) @ self._warehouse
            + self._fixed_cost
        )
        minute = expected(minute * self._setup_share)
        return Offer(float(constant), minute, ByState(*lots), ByState(*visits))

    def _per_good_unit(self, values: Floats, otherwise: float) -> Floats:
        if "good_share" not in self._rules:
            return values
        return np.divide(
            values, self._good, out=np.full_like(values, otherwise), where=self._good > 0
        )

    def _unsold_cost(self, held: Floats) -> Floats:
        """[S, R, T] of keeping the good part of a unit that nobody needs.

        What perishes may be scrapped at any time, and used at any age: that costs no more.
        """
        plant, arrays = self._plant, self._plant.arrays
        kept = held[..., -1:]
        if "shelf_life" in self._rules:
            soonest = np.minimum.accumulate(held[..., -2::-1], axis=-1)[..., ::-1]
            scrapping = np.where(plant.perishes, arrays.scrap_cost, np.inf)[:, None]
            kept = np.minimum(kept, soonest + scrapping)
        return np.asarray(on_arrival(plant, kept - held[..., :-1])[:, arrays.product] * self._good)

    def _market(
        self, price: Floats, held: Floats, late: Floats, by_lot: tuple[Floats, Floats]
    ) -> Market:
        wanted = np.where(self._need > 0, price, -np.inf)
        ahead, behind = wanted - held[..., self._place], wanted + late[..., self._place]
        most_ahead = np.maximum.accumulate(ahead[..., ::-1], axis=2)[..., ::-1]
        by_demand = self._need, ahead, behind, most_ahead, np.maximum.accumulate(behind, axis=2)
        fields = self._plant.arrays.product, self._scenarios.probability, *by_demand, *by_lot
        return Market._make(map(np.ascontiguousarray, fields))

    def _cap_visit_share(self, market: Market) -> None:
        """Below the best lot's margin. Beyond it nothing changes, so no step would lead back."""
        order = np.argsort(market.product, kind="stable")
        first = np.searchsorted(market.product[order], range(len(self._cheapest)))
        cost = np.minimum.accumulate(np.minimum.reduceat(market.forward[:, order], first, 1), 2)
        margin = market.ahead - cost[..., np.minimum(self._place, cost.shape[2] - 1)]
        self._visit_share.high = 0.9 * np.maximum(margin, 0)

    def _demand_price(self, late: Floats) -> Floats:
        """[S, N, K] never above what it costs to leave the demand unmet."""
        never, periods = np.empty_like(self._need), self._plant.period_count
        never[..., :periods], never[..., periods:] = late[..., -1:] - late[..., :-1], self._worth
        self._demand.high = never - self._cheapest
        self._is_unmet = self._demand.value >= self._demand.high
        return np.asarray(np.minimum(self._cheapest + self._demand.value, never))

    def _unit_cost(self, to_horizon: Floats) -> tuple[Floats, Floats, Floats]:
        """[S, R, T] of each lot, with the prices of its most and its least units, also given."""
        arrays = self._plant.arrays
        cost = arrays.regular_cost[:, None] + self._minutes * self._minute.value[:, arrays.machine]
        self._in_overtime = self._overtime_share
        if self._overtime_share.any():
            extra = self._minutes * self._overtime.value[:, arrays.machine]
            extra += arrays.overtime_cost[:, None] - cost
            self._in_overtime = self._overtime_share * (extra < 0)
            cost += self._in_overtime * extra
        cost += self._minutes * self._visit_minute.value
        # These prices see to it that a unit gains nothing if nobody needs it.
        unsold = cost + to_horizon
        self._min_lot.high = np.maximum(unsold, 0)
        full = np.maximum(self._full_lot.value, -unsold)
        small = np.minimum(self._min_lot.value, self._min_lot.high)
        self._fills, self._tops_up = full == -unsold, small >= unsold
        return np.where(self._most > 0, cost + full - small, np.inf), full, small

    def climb(self, blend: Blend, pace: Pace) -> None:
        plant, arrays = self._plant, self._plant.arrays
        flows = Flows(*np.zeros((2, *self._most.shape)), *np.zeros((2, *self._need.shape)))
        lots = np.ascontiguousarray(delayed(np.array(blend.lots), self._lead))
        if self._families.exist:
            visits = np.ascontiguousarray(delayed(np.array(blend.visits), self._lead))
            add_flows(self._markets[1], lots[0] - visits[0], lots[1] - visits[1], flows)
            self._visit_share.climb(flows.served, pace)
            lots = visits
        add_flows(self._markets[0], lots[0], lots[1], flows)
        made, ahead = (self._per_good_unit(delayed(x, -self._lead), 0) for x in flows[:2])
        most, least = self._most * np.add(*blend.lots), self._least * blend.lots.started
        unsold = np.maximum(np.where(self._fills, most, least) - made, 0) * self._tops_up
        work = (made + unsold) * self._minutes
        overtime = plant.sum_by_machine(work * self._in_overtime)
        busy = plant.sum_by_machine(work) - overtime + blend.minutes * self._setup_share
        minute, idle = self._minute.value, busy < self._least_busy
        is_low = (minute < 0) | ((minute == 0) & idle)
        self._minute.climb(busy - np.where(is_low, self._least_busy, self._capacity), pace)
        self._overtime.climb(overtime - self._overtime_limit, pace)
        self._demand.climb(self._need - flows.served, pace)
        self._full_lot.climb(made - most, pace)
        if self._families.exist:
            room = self._room * np.add(*blend.visits)
            self._visit_minute.climb(self._families.total(work) - room, pace)
        if "min_lot" in self._rules:
            self._min_lot.climb(least - made, pace)
        if "safety_cost" in self._rules:
            taken = np.where(self._is_unmet, np.maximum(self._need, flows.served), flows.served)
            self._shortfall.climb(arrays.safety_stock - self._stock(made + unsold, taken), pace)
        if "warehouse" in self._rules:
            stored = self._stock(ahead + unsold, flows.served_ahead).sum(axis=1)
            self._space.climb(stored - self._warehouse, pace)

    def _stock(self, made: Floats, taken: Floats) -> Floats:
        arrivals = good_arrivals(self._plant, made, self._scenarios.good_share)
        added = arrivals - taken[..., : self._plant.period_count]
        return np.asarray(self._left + added.cumsum(2))


def _so_far(cost: Floats) -> Floats:
    """[..., T + 1] the sum over the periods before each."""
    total = np.zeros((*cost.shape[:-1], cost.shape[-1] + 1))
    cost.cumsum(-1, out=total[..., 1:])
    return total
