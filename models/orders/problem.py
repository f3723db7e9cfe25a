"""What a rule may know when it sets lots: the schedule and the forecast, but no path."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import Stream, draw, mean_scenario, scenario_cells
from models.plant.schedule import Sequences, Setups, setups_of
from models.schema import Request

_MOST_DRAWS, _FEWEST_DRAWS, _DRAWN_CELLS = 300, 40, 600_000


class OrderProblem(NamedTuple):
    plant: Plant
    sequences: Sequences
    setups: Setups
    mean_demand: Floats  # [N, T]
    mean_minutes: Floats  # [R, T] per unit
    deviations: Floats  # [draws, N, T] of demand from its mean
    minutes: Floats  # [draws, R, T] per unit
    lot_multiple: Floats  # [N]
    commit_periods: int
    own_demand_known: bool
    threads: int


def order_problem(
    request: Request,
    plant: Plant,
    sequences: Sequences,
    threads: int,
    own_demand_known: bool = False,
) -> OrderProblem:
    mean = mean_scenario(request, plant)
    count = max(_FEWEST_DRAWS, min(_MOST_DRAWS, _DRAWN_CELLS // scenario_cells(plant)))
    forecast = draw(request, plant, count, (Stream.FORECAST,), "latin_hypercube")
    deviations = forecast.demand - forecast.demand.mean(axis=0)
    deviations[:, np.ptp(forecast.demand, axis=0) == 0] = 0
    return OrderProblem(
        plant=plant,
        sequences=sequences,
        setups=setups_of(plant, sequences),
        mean_demand=mean.demand[0],
        mean_minutes=mean.minutes_per_unit[0],
        deviations=deviations,
        minutes=forecast.minutes_per_unit,
        lot_multiple=np.maximum(plant.arrays.lot_step, 1e-6),
        commit_periods=request.options.commit_periods,
        own_demand_known=own_demand_known,
        threads=threads,
    )
