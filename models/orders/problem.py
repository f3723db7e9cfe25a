"""What a rule may know when it sets lots: the schedule and the forecast, but no path."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.supply import supply_errors
from models.plant.plant import Plant
from models.plant.scenarios import (
    ScenarioSet,
    Stream,
    draw,
    is_drawn,
    mean_scenario,
    scenario_cells,
)
from models.plant.schedule import Sequences, Setups, production_room, setups_of
from models.schema import Request

_MOST_DRAWS, _FEWEST_DRAWS, _DRAWN_CELLS = 300, 40, 600_000
_LONGEST_LOOKAHEAD, _SHORTEST_LOOKAHEAD, _CELLS_OF_A_PATH = 26, 4, 40_000


class OrderProblem(NamedTuple):
    request: Request
    plant: Plant
    sequences: Sequences
    setups: Setups
    room: Floats  # [M, T] most minutes of production
    mean: ScenarioSet
    deviations: Floats  # [draws, N, T] of demand from its mean
    draws: ScenarioSet
    supply_errors: Floats  # [draws, N, T] by which the schedule's arrivals fall short
    own_demand_known: bool
    threads: int

    @property
    def mean_demand(self) -> Floats:
        """[N, T]"""
        return self.mean.demand[0, :]

    @property
    def mean_minutes(self) -> Floats:
        """[R, T] per unit."""
        return self.mean.minutes_per_unit[0, :]

    @property
    def is_certain(self) -> bool:
        return len(self.deviations) == 1

    @property
    def commit_periods(self) -> int:
        return min(self.request.options.commit_periods, self.plant.period_count)

    @property
    def lookahead(self) -> int:
        return lookahead(self.request, self.plant)

    @property
    def needs_course(self) -> bool:
        """Whether decisions are made that see less than the whole horizon."""
        return not self.is_certain and self.lookahead < self.plant.period_count

    def with_schedule(self, sequences: Sequences) -> "OrderProblem":
        setups = setups_of(self.plant, sequences)
        room = production_room(self.plant, setups.minutes)
        errors = supply_errors(self.plant, setups, self.mean, self.draws)
        return self._replace(sequences=sequences, setups=setups, room=room, supply_errors=errors)

    def with_time_for(self, firm: Floats) -> "OrderProblem":
        """With as much less downtime in the first period as its orders [R, periods] need."""
        plant, arrays = self.plant, self.plant.arrays
        if not arrays.breaks_down.any():
            return self
        work = plant.sum_by_machine(firm[:, :1] * self.mean_minutes[:, :1])[:, 0]
        regular = np.maximum(work * arrays.regular_share, work - arrays.overtime_limit[:, 0])
        capacity, needed = arrays.capacity.copy(), regular + self.setups.minutes[:, 0]
        capacity[:, 0] = np.maximum(capacity[:, 0], needed * arrays.breaks_down)
        plant = plant._replace(arrays=arrays._replace(capacity=capacity))
        mean, room = (
            self.mean._replace(capacity=capacity[None]),
            production_room(plant, self.setups.minutes),
        )
        return self._replace(plant=plant, mean=mean, room=room)


def lookahead(request: Request, plant: Plant) -> int:
    """The periods that a later decision plans. All of them would make a path's work quadratic."""
    affordable = min(_CELLS_OF_A_PATH // scenario_cells(plant), _LONGEST_LOOKAHEAD)
    periods = max(affordable, request.options.commit_periods + _SHORTEST_LOOKAHEAD - 1)
    return min(periods + int(plant.arrays.lead_time.max()), plant.period_count)


def path_cells(request: Request, plant: Plant) -> int:
    """The numbers in all the decisions along one path, by which the work of simulating grows."""
    return scenario_cells(plant) * lookahead(request, plant) // request.options.commit_periods + 1


def is_uncertain(request: Request, scenarios: ScenarioSet) -> bool:
    """A single draw does not make the future certain."""
    return scenarios.size > 1 or (is_drawn(request) and request.scenarios.count == 1)


def forecast_draws(request: Request, plant: Plant, scenarios: ScenarioSet) -> ScenarioSet:
    if not is_uncertain(request, scenarios):
        return scenarios
    count = max(_FEWEST_DRAWS, min(_MOST_DRAWS, _DRAWN_CELLS // scenario_cells(plant)))
    return draw(request, plant, count, (Stream.FORECAST,), "latin_hypercube")


def order_problem(
    request: Request,
    plant: Plant,
    scenarios: ScenarioSet,
    sequences: Sequences,
    threads: int,
    own_demand_known: bool = False,
    forecast: ScenarioSet | None = None,
) -> OrderProblem:
    """`forecast` is that of `forecast_draws`, if the caller has it already."""
    mean = mean_scenario(request, plant) if is_uncertain(request, scenarios) else scenarios
    forecast = forecast or forecast_draws(request, plant, scenarios)
    deviations = forecast.demand - forecast.demand.mean(axis=0)
    deviations[:, (forecast.demand == forecast.demand[0]).all(axis=0)] = 0
    setups = setups_of(plant, sequences)
    room = production_room(plant, setups.minutes)
    return OrderProblem(
        request,
        plant,
        sequences,
        setups,
        room,
        mean,
        deviations,
        forecast,
        supply_errors(plant, setups, mean, forecast),
        own_demand_known,
        threads,
    )
