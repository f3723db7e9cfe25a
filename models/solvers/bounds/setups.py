"""The schedule with its links priced, so that each lot picks its own predecessor."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.plant import Plant
from models.plant.schedule import MINUTE_TOLERANCE
from models.solvers.bounds.loops import Loops, sum_by
from models.solvers.bounds.lots import Blend, ByState, Offer
from models.solvers.bounds.price import Pace, Price
from models.solvers.families import Families, changeover_effort

_MOST_SOURCES = 32
_NEGLIGIBLE = -50  # as a power of e; smaller numbers slow the processor down


class Choice(NamedTuple):
    """The least cost exactly, and a blend of the choices that come close to it."""

    cost: float
    arcs: Floats  # [K, R, T] each changeover into each lot
    blend: Blend


class _Sources(NamedTuple):
    """[K, R] the cheapest ways into each route. One, from route R, may stand for all others."""

    route: Ints
    cost: Floats
    fewest_minutes: Floats
    most_minutes: Floats


def _sources(plant: Plant, effort: Floats) -> _Sources:
    arrays, routes = plant.arrays, plant.route_count
    cost = np.where(np.isfinite(effort), arrays.changeover_cost, np.inf)
    minutes = np.where(np.isfinite(cost), arrays.changeover_minutes, 0)
    count = max(int(np.isfinite(cost).sum(axis=0).max()), 1)
    order = np.argsort(effort, 0, "stable")[:count]
    cost, minutes = (np.take_along_axis(table, order, 0) for table in (cost, minutes))
    sources = _Sources(order, cost, minutes, minutes.copy())
    if count > _MOST_SOURCES:
        last = _MOST_SOURCES - 1
        fewest = np.where(np.isfinite(cost), minutes, minutes.max())[last:].min(axis=0)
        rest = routes, cost[last:].min(axis=0), fewest, minutes[last:].max(axis=0)
        for table, value in zip(sources, rest, strict=True):
            table[last] = value
    return _Sources._make(table[:_MOST_SOURCES] for table in sources)


class PricedSetups:
    """Each machine carries one lot into each period, and any other lot may be started.
    On a clean machine, the first lot takes that place, or none does.

    Priced are the rules that a lot has at most one successor, that a sequence has a greatest
    length, and that changeovers form no loop.
    """

    def __init__(self, plant: Plant, setup_cost: float) -> None:
        arrays, periods, lots = plant.arrays, plant.period_count, plant.arrays.blocked.shape
        effort = changeover_effort(plant, setup_cost)
        self._plant, self._sources = plant, _sources(plant, effort)
        self.families = Families(plant, effort)
        family = self.families.number
        self._enters = (np.append(family, -1)[self._sources.route] != family)[..., None]
        room = arrays.capacity[arrays.machine] * (1 + MINUTE_TOLERANCE)
        pinned, place = arrays.pinned[arrays.machine], arrays.pinned_place
        may_start = ~arrays.blocked & (~pinned | (place > 0))
        fits = self._sources.fewest_minutes[..., None] <= room
        self._cost = np.where(may_start & fits, self._sources.cost[..., None], np.inf)
        may_carry, opening = ~pinned | (place == 0), arrays.initial_route[arrays.machine]
        may_carry[:, 0] = np.where(opening < 0, may_carry[:, 0], opening == np.arange(lots[0]))
        self._is_clean = is_clean = arrays.starts_clean[arrays.machine, None]
        self._start_minutes = arrays.changeover_minutes.diagonal()[:, None]
        may_carry &= ~(is_clean & (arrays.blocked | (self._start_minutes > room)))
        self._carry_cost = np.where(may_carry, arrays.changeover_cost.diagonal()[:, None], np.inf)
        self._idle_cost = np.where(arrays.starts_clean[:, None], 0, np.inf)
        self._owes = np.repeat(is_clean, periods, axis=1)
        self._owes[:, 0] = [plant.first_lot_starts(machine, 0) for machine in arrays.machine]
        self._source_lot = (self._sources.route[..., None] * periods + np.arange(periods)).ravel()
        self._successor = Price(lots, setup_cost)
        self._length = Price(arrays.capacity.shape, setup_cost)
        self.loops = Loops(self._sources.route, periods, setup_cost)

    @property
    def size(self) -> int:
        return self._cost.size

    def choose(self, offer: Offer, heat: float) -> Choice:
        """Choices that cost about `heat` more than the best are part of the blend."""
        plant, arrays, successor = self._plant, self._plant.arrays, self._successor.value
        on_arcs, on_lots = self.loops.costs()
        on_lots = on_lots - successor + self._length.value[arrays.machine]
        minute, (source, _, fewest, most) = offer.minute[arrays.machine], self._sources
        minutes = np.where(minute < 0, most[..., None], fewest[..., None])
        arcs = self._cost + minutes * minute + on_arcs + (on_lots - offer.lots.started)
        arcs -= self._enters * offer.visits.started
        arcs += np.vstack([successor, 0 * successor[0]])[source]
        carry = self._carry_cost + on_lots - np.where(self._owes, *offer.lots)
        carry += minute * self._start_minutes - np.where(self._is_clean, *offer.visits)
        carry[:, 1:] += successor[:, :-1] * ~self._is_clean

        otherwise, first = np.minimum(arcs.min(axis=0), 0), arrays.first_route
        by_cell = np.minimum(np.minimum.reduceat(carry - otherwise, first), self._idle_cost)
        least = otherwise.sum() + by_cell.sum()
        least -= self._length.value.sum(axis=1) @ arrays.longest_sequence

        arcs = _odds((otherwise - arcs) / heat)
        total = arcs.sum(axis=0) + _odds(otherwise / heat)
        carry = (carry - otherwise) / heat + np.log(total)
        best = np.minimum(np.minimum.reduceat(carry, first), self._idle_cost)
        carried = _odds(best[arrays.machine] - carry)
        carried /= (plant.sum_by_machine(carried) + _odds(best - self._idle_cost))[arrays.machine]
        arcs *= (1 - carried) / total
        visits = (
            (arcs * self._enters).sum(axis=0) + carried * self._is_clean,
            carried * ~self._is_clean,
        )
        blend = Blend(
            ByState(arcs.sum(axis=0) + carried * self._owes, carried * ~self._owes),
            ByState(*self.families.total(np.array(visits))),
            plant.sum_by_machine((arcs * minutes).sum(axis=0) + carried * self._start_minutes),
        )
        return Choice(float(least), arcs, blend)

    def climb(self, choice: Choice, pace: Pace) -> None:
        plant, opened = self._plant, np.add(*choice.blend.lots)
        leaving = sum_by(self._source_lot, choice.arcs.ravel(), opened.size)
        successors = leaving[: opened.size].reshape(opened.shape)
        successors[:, :-1] += choice.blend.lots.carried[:, 1:]
        self._successor.climb(successors - opened, pace)
        lengths = plant.sum_by_machine(opened)
        self._length.climb(lengths - plant.arrays.longest_sequence[:, None], pace)
        self.loops.climb(choice.arcs, opened, pace)


def _odds(power: Floats) -> Floats:
    return np.asarray(np.exp(np.maximum(power, _NEGLIGIBLE)))
