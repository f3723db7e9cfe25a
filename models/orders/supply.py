"""By how much the lots' good units may fall short, through breakdowns and bad units."""

import numpy as np

from models.arrays import Floats
from models.plant.bills import by_level, taken
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import CLOSED, Setups, production_room
from models.plant.stock import good_arrivals, on_arrival


def supply_errors(plant: Plant, setups: Setups, mean: ScenarioSet, draws: ScenarioSet) -> Floats:
    """[draws, N, T] by the period of arrival, for lots of a likely size."""
    arrays = plant.arrays
    if not arrays.breaks_down.any() and (draws.good_share == draws.good_share[0]).all():
        return np.broadcast_to(0.0, draws.demand.shape)
    lots = likely_lots(plant, setups, mean)
    work = plant.sum_by_machine(lots * mean.minutes_per_unit[0])
    planned = _share_done(work, production_room(plant, setups.minutes))
    done = _share_done(work, production_room(plant, setups.minutes, draws.capacity))
    made = lots * np.minimum(done, planned)[:, arrays.machine]
    expected = good_arrivals(plant, lots * planned[arrays.machine], arrays.good_share)
    return expected - good_arrivals(plant, made, draws.good_share)


def can_run(plant: Plant, setups: Setups) -> Floats:
    """[R, T] 1 for each lot of the schedule, unless its machine is shut down."""
    return np.where(setups.state == CLOSED, 0.0, plant.arrays.capacity[plant.arrays.machine] > 0)


def _share_done(work: Floats, room: Floats) -> Floats:
    return np.asarray(np.divide(room, work, out=np.ones_like(room), where=work > room))


def likely_lots(plant: Plant, setups: Setups, mean: ScenarioSet) -> Floats:
    """[R, T] each meets the mean demand, and its parents' lots, until the next one arrives."""
    is_open = can_run(plant, setups)
    count, lots = plant.sum_by_product(is_open), 0 * is_open
    for _ in by_level(plant):
        covered = on_arrival(plant, mean.demand[0] + taken(plant, lots))
        for t in range(plant.period_count - 1, 0, -1):
            covered[:, t - 1] += covered[:, t] * (count[:, t] == 0)
        each = covered / np.maximum(count, 1) / plant.usual_good_share()[:, None]
        lots = is_open * each[plant.arrays.product]
    return np.asarray(lots)
