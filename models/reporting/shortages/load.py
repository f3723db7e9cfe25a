"""How a plan's orders fill its machines, if demand comes as forecast."""

from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import STARTED, Sequences, production_room, setups_of
from models.plant.stock import as_lots_see_it, on_arrival
from models.plant.units import round_down, round_up
from models.pricing.audit import stock_levels

_TOLERANCE = 1e-6
_FAR = 1e18  # stands for infinity, but can be subtracted
_NOTABLE_PART = 0.1  # of a shortage; room for less does not count as room


class Load(NamedTuple):
    """Stock and its costs are in good units, by the period of the lot that would arrive then."""

    plant: Plant
    sequences: Sequences
    ordered: Floats  # [R, T]
    speed: Floats  # [R, T] minutes a unit
    good: Floats  # [R, T] the share of a lot that is good; 1 stands in for none
    stock: Floats  # [N, T], negative for a backlog
    space: Floats  # [N, T] left in the warehouse
    owed: Floats  # [R, T] the minimum lots that changeovers bring with them
    changeovers: Floats  # [M, T] minutes
    work: Floats  # [M, T] minutes of production, less those that only fill min_utilization
    longest: Floats  # [M] most minutes of production in any one period

    def spare(
        self, machine: Ints | int, period: Ints | int, changeovers: Floats | float = 0
    ) -> Floats:
        """Minutes left for production, overtime included, after further changeovers. Negative if
        those do not fit."""
        arrays, cell = self.plant.arrays, (machine, period)
        regular = np.maximum(arrays.capacity[cell] - self.changeovers[cell] - changeovers, -_FAR)
        by_ratio = regular.clip(min=0) * (
            1 / np.maximum(arrays.regular_share[machine], 1 / _FAR) - 1
        )
        return np.asarray(
            regular + np.minimum(arrays.overtime_limit[cell], by_ratio) - self.work[cell]
        )


def load_of(plant: Plant, sequences: Sequences, mean: ScenarioSet, ordered: Floats) -> Load:
    speed, setups = mean.minutes_per_unit[0], setups_of(plant, sequences)
    stock = stock_levels(plant, mean, ordered[None]).net[0]
    space = np.broadcast_to(plant.arrays.warehouse - stock.clip(min=0).sum(axis=0), stock.shape)
    stock, space = on_arrival(plant, stock), on_arrival(plant, space, np.inf)
    plant = as_lots_see_it(plant)
    arrays = plant.arrays
    good = np.where(arrays.good_share > 0, arrays.good_share, 1)[arrays.product]
    owed = arrays.min_lot[:, None] * (setups.state == STARTED)
    never_needed = np.minimum.accumulate((stock - arrays.safety_stock)[:, ::-1], axis=1)[:, ::-1]
    filler = np.minimum(ordered - owed, never_needed[arrays.product] / good).clip(min=0)
    filler = round_down(filler, arrays.lot_step[arrays.product, None])
    filler[arrays.min_utilization[arrays.machine] == 0] = 0
    work = plant.sum_by_machine((ordered - filler) * speed)
    longest = production_room(plant).max(axis=1)
    return Load(
        plant, sequences, ordered, speed, good, stock, space, owed, setups.minutes, work, longest
    )


def notable_lots(load: Load, missing: Floats) -> Floats:
    """[R, T] the least addition that would make a difference to the product's next shortage."""
    arrays, ahead = load.plant.arrays, missing.copy()
    for period in range(missing.shape[1] - 2, -1, -1):
        ahead[:, period] = np.where(
            missing[:, period] > 0, missing[:, period], ahead[:, period + 1]
        )
    step, lots = arrays.lot_step[arrays.product, None], ahead[arrays.product] / load.good
    return np.asarray(np.maximum(round_up(_NOTABLE_PART * lots, step), step))


def exceeds(value: Floats | float, limit: Floats | float) -> Flags:
    return np.asarray(value > limit + _TOLERANCE * np.abs(limit) + 1e-9)
