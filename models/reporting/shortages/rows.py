"""Which demand is listed as short, and under which reason."""

from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences
from models.plant.stock import on_arrival
from models.pricing.audit import stock_levels
from models.reporting.shortages import reasons
from models.reporting.shortages.components import Components, Lack, missing_at_every_level
from models.reporting.shortages.load import load_of
from models.reporting.shortages.obstacles import Obstacle, Survey, survey
from models.reporting.shortages.openings import Way
from models.reporting.shortages.trade_off import trade_off
from models.reporting.words import labels
from models.schema.result import Shortage

_LIKELY = 0.5  # chance of a backlog at a period's end
_POSSIBLE, _POOR_SHARE = 0.25, 0.05  # a lower one counts, if this share of all demand is late
_NOTABLE_BACKLOG = 0.01  # its mean, as a share of the product's mean demand a period
_SPECK = 1e-6  # of the same
_PRICED_PATHS, _PRICED_SLOTS = 20, 2


class _Futures(NamedTuple):
    """Each array is [N, T], unless it is by path."""

    net_stock: Floats  # by path
    is_open: Flags  # by path
    backlog: Floats
    late: Floats  # units that miss their own period, which is the first for an opening backlog
    is_uncertain: Flags  # [N] in its demand
    varies_in_quality: Flags  # [N]
    paths: ScenarioSet


def shortages(
    plant: Plant,
    sequences: Sequences,
    mean: ScenarioSet,
    ordered: Floats,
    paths: ScenarioSet,
    net_stock: Floats,
) -> list[Shortage]:
    """One row for each product and reason, the dearest first. `ordered` [R, T] is for the mean
    scenario; `paths` are equally likely futures, with their `net_stock` [paths, N, T]."""
    load, opening = load_of(plant, sequences, mean, ordered), plant.arrays.opening_stock
    usual = (mean.demand[0].mean(axis=1) + (-opening).clip(min=0) / plant.period_count)[:, None]
    backlog, due = (-net_stock).clip(min=0), paths.demand.copy()
    due[..., 0] += (-opening).clip(min=0)
    futures = _Futures(
        net_stock,
        is_open=backlog > _SPECK * usual,
        backlog=backlog.mean(axis=0),
        late=np.minimum(backlog, due).mean(axis=0),
        is_uncertain=np.ptp(paths.demand, axis=0).any(axis=1),
        varies_in_quality=np.ptp(paths.good_share, axis=0).any(axis=1),
        paths=paths,
    )
    short = -stock_levels(plant, mean, ordered[None]).net[0]
    is_planned = _planned(plant, short, futures, usual)
    is_likely = _likely(futures, usual) & ~is_planned
    missing = np.where(is_planned, short, futures.backlog * is_likely)
    if not missing.any():
        return []
    found, rows = survey(load, missing_at_every_level(plant, missing)), []
    components = Components(found, -short)
    for product in np.flatnonzero(missing.any(axis=1)).tolist():
        own = _Product(found, futures, components, product)
        causes = own.causes(is_planned[product], is_likely[product])
        for reason, (periods, message) in causes.items():
            cost = futures.backlog[product, periods] @ plant.arrays.backorder_cost[product, periods]
            row = Shortage(
                product=plant.products[product],
                periods=labels(plant, periods),
                quantity=round(futures.late[product, periods].sum(), 9),
                chance=futures.is_open[:, product, periods].any(axis=1).mean(),
                reason=reason,
                message=message[0].upper() + message[1:],
                component=own.component if reason == "component" else None,
            )
            rows.append((cost, row))
    return [row for _, row in sorted(rows, key=lambda pair: (-pair[0], -pair[1].quantity))]


def _planned(plant: Plant, short: Floats, futures: _Futures, usual: Floats) -> Flags:
    """Short at the forecast. A fraction of a unit, or a sliver, of an uncertain mean is not."""
    blur = np.maximum(plant.arrays.lot_step.clip(max=1)[:, None], _NOTABLE_BACKLOG * usual)
    least = np.where(
        (futures.is_uncertain | futures.varies_in_quality)[:, None],
        blur * (1 - _SPECK),
        _SPECK * usual,
    )
    return np.asarray((short > least) & futures.is_open.any(axis=0))


def _likely(futures: _Futures, usual: Floats) -> Flags:
    is_poor = futures.late.mean(axis=1, keepdims=True) >= _POOR_SHARE * usual
    is_often = futures.is_open.mean(axis=0) >= np.where(is_poor, _POSSIBLE, _LIKELY)
    return np.asarray(is_often & (futures.backlog >= _NOTABLE_BACKLOG * usual))


class _Product:
    """Its periods are those of demand. The survey's are those of lots, a lead time earlier."""

    def __init__(
        self, found: Survey, futures: _Futures, components: Components, product: int
    ) -> None:
        self._found, self._futures, self._product = found, futures, product
        self._components = components
        self.component: str | None = None  # that the first message about one names
        self._routes = np.flatnonzero(found.load.plant.arrays.product == product)
        self._lead = int(found.load.plant.arrays.lead_time[product])
        self._obstacle, *self._slot = (np.roll(x, self._lead) for x in found.nearest(self._routes))

    def causes(self, is_planned: Flags, is_likely: Flags) -> dict[str, tuple[Flags, str]]:
        """Each reason with its periods and message. The message is for its worst period."""
        late, by_reason = self._futures.late[self._product], dict[str, list[int]]()
        obstacles, reason = self._obstacle.tolist(), ""
        for period in np.flatnonzero(is_planned).tolist():
            # A backlog that merely stays open keeps its reason.
            if period < self._lead:
                reason = "lead_time"
            elif late[period] > 0 or period == self._lead or not is_planned[period - 1]:
                limit = reasons.LIMITS.get(obstacles[period])
                reason = limit.reason if limit else ""  # nothing in the way; priced below
                lack = self._lack(period)
                if lack and lack.limit and not (limit and lack.is_capacity):
                    reason = "component"
            by_reason.setdefault(reason, []).append(period)
        rows: dict[str, tuple[Flags, str]] = {}
        for reason, periods in by_reason.items():
            worst, chosen = periods[late[periods].argmax()], np.zeros_like(is_planned)
            chosen[periods] = True
            if reason == "lead_time":
                message = self._limit(worst)
            elif reason == "component":
                message = self._for_lack(next(filter(None, map(self._lack, [worst, *periods]))))
            elif reason:
                message = self._limit(worst) + reasons.may_not_pay(
                    self._case(worst), worst - self._lead
                )
            else:
                reason, message = self._choice(
                    [t - self._lead for t in sorted({periods[0], worst})]
                )
            earlier, message = rows.get(reason, (chosen, message))
            rows[reason] = chosen | earlier, message
        if is_likely.any():
            reason, message = self._risk(is_likely)
            earlier, message = rows.get(reason, (is_likely, message))
            rows[reason] = is_likely | earlier, message
        return rows

    def _lack(self, period: int) -> Lack | None:
        way, route, _ = (int(part[period]) for part in self._slot)
        start = period - self._lead
        return self._components.lack(self._product, start, self._found.notable[way, route, start])

    def _for_lack(self, lack: Lack) -> str:
        self.component = self.component or self._found.load.plant.products[lack.path[-1]]
        return self._components.message(lack)

    def _case(self, period: int) -> reasons.Case:
        way, route, when = (int(part[period]) for part in self._slot)
        return reasons.Case(self._found, (way, route, when))

    def _limit(self, period: int) -> str:
        if period < self._lead:
            return reasons.lead_time(self._found.load.plant, self._product)
        return reasons.limited(self._case(period), self._obstacle[period], period - self._lead)

    def _choice(self, periods: list[int]) -> tuple[str, str]:
        """There was room for more, so either it does not pay or the plan has missed it."""
        found, product = self._found, self._product
        futures, stock = self._futures, found.load.stock[product, None]
        if is_uncertain := futures.is_uncertain[product] or futures.varies_in_quality[product]:
            stock = on_arrival(found.load.plant, futures.net_stock[:_PRICED_PATHS])[:, product]
        options = []
        for period in periods:
            for slot in found.slots(product, period)[:_PRICED_SLOTS]:
                options.append(option := trade_off(found, slot, period, stock))
                # Under uncertainty, orders were sized on more paths than these, and adapt later.
                if option.pays and not (is_uncertain and slot[0] == Way.ENLARGE):
                    if lack := self._components.lack(product, slot[2], option.quantity):
                        return "component", self._for_lack(lack)
                    return "not_scheduled", reasons.not_scheduled(reasons.Case(found, slot), option)
        best = min(options, key=lambda option: (option.overflows, option.lacking))
        case = reasons.Case(found, best.slot)
        if best.overflows and case.overflows().any():
            return "warehouse", reasons.LIMITS[Obstacle.WAREHOUSE].message(case)
        return "cheaper_late", reasons.cheaper_late(case, best)

    def _risk(self, is_likely: Flags) -> tuple[str, str]:
        futures, product, load = self._futures, self._product, self._found.load
        worst = int((futures.backlog[product] * is_likely).argmax())
        chance = float(futures.is_open[:, product, is_likely].mean(axis=0).max())
        if futures.is_uncertain[product]:
            is_free = worst >= self._lead and self._obstacle[worst] == Obstacle.NONE
            name, limit = load.plant.products[product], None if is_free else self._limit(worst)
            if is_free and (lack := self._lack(worst)) and lack.limit:
                limit = self._components.message(lack)
            return "uncertain_demand", reasons.uncertain_demand(name, chance, limit)
        worst = max(worst - self._lead, 0)
        route = int(self._routes[load.ordered[self._routes, : worst + 1].sum(axis=1).argmax()])
        case = reasons.Case(self._found, (Way.ENLARGE, route, worst))
        if futures.varies_in_quality[product] and not self._loses_more_to_downtime(case):
            return "uncertain_good_share", reasons.uncertain_good_share(case, chance)
        neighbours = load.plant.arrays.product[load.plant.routes(case.machine)]
        is_shared = bool(futures.is_uncertain[neighbours].any())
        if not is_shared and (part := self._unsteady_component(case)) is not None:
            self.component = self.component or load.plant.products[part]
            return "component", reasons.unsteady_component(case, part, chance)
        reason = "uncertain_demand" if is_shared else "slow_line"
        if load.plant.arrays.breaks_down[case.machine]:
            reason = "breakdowns"
        return reason, reasons.slow_line(case, chance, is_shared)

    def _unsteady_component(self, case: reasons.Case) -> int | None:
        """The one that runs out most often, if the product's own machine is steady."""
        futures, parts = self._futures, np.flatnonzero(case.arrays.components[case.product])
        speed = futures.paths.minutes_per_unit[:, case.plant.routes(case.machine)]
        if not parts.size or case.arrays.breaks_down[case.machine] or np.ptp(speed, axis=0).any():
            return None
        stock = futures.net_stock[:, parts, : case.period + 1]
        is_out = stock <= _SPECK * case.arrays.components[case.product, parts, None]
        return int(parts[(is_out & (np.ptp(stock, axis=0) > 0)).sum(axis=(0, 2)).argmax()])

    def _loses_more_to_downtime(self, case: reasons.Case) -> bool:
        """Than to a good share below its mean, in the lots up to the case's period."""
        load, paths, periods = case.load, self._futures.paths, np.arange(case.period + 1)
        lots, cell = load.ordered[case.route, periods], (case.machine, periods)
        down = case.arrays.capacity[cell] - paths.capacity[:, case.machine, periods]
        cut = (down - load.spare(*cell)) / load.speed[case.route, periods]
        bad = 1 - paths.good_share[:, case.product, periods] / load.good[case.route, periods]
        return bool(cut.clip(0, lots).sum() > (bad.clip(min=0) * lots).sum())
