"""Everything uncertain about a request, as arrays."""

from collections.abc import Callable
from enum import IntEnum
from typing import Annotated, Any, NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.axes import Axes
from models.plant.copula import correlated
from models.plant.firm_orders import firm_orders, mean_of_distribution, mean_of_values
from models.plant.plant import Plant
from models.plant.quantiles import quantiles, true_mean
from models.plant.shares import drawn_share, listed_probability, listed_shares
from models.plant.working_time import regular_minutes
from models.schema import Product, Request, Scenario
from models.schema.fields import Input
from models.schema.request import DRAWN_FIELDS, Sampling

MIN_TIME_FACTOR = 0.01  # a draw of 0 would make capacity infinite


class Stream(IntEnum):
    """Independent sources of random numbers under one seed."""

    PLANNING = 0
    FRESH = 1
    COMPARISON = 2
    GAP = 3
    FORECAST = 4
    TUNING = 5
    SIMULATION = 6


class ScenarioSet(NamedTuple):
    probability: Annotated[Floats, Axes("S")]
    demand: Annotated[Floats, Axes("SNT")]
    minutes_per_unit: Annotated[Floats, Axes("SRT")]  # standard time x time factor
    good_share: Annotated[Floats, Axes("SNT")]  # by the period of the lot
    capacity: Annotated[Floats, Axes("SMT")]  # regular minutes after downtime

    @property
    def size(self) -> int:
        return len(self.probability)

    def take(self, chosen: Ints | slice) -> "ScenarioSet":
        """The chosen scenarios, equally likely."""
        return equally_likely(*(values[chosen] for values in self[1:]))

    def joined(self, others: "ScenarioSet") -> "ScenarioSet":
        """These and then the others, with their probabilities scaled to sum to 1."""
        probability, *figures = map(np.concatenate, zip(self, others, strict=True))
        return ScenarioSet(probability / probability.sum(), *figures)

    def at_levels(self, levels: Floats) -> Ints:
        """The scenarios in whose share of the probability these levels (0 to 1) fall."""
        return np.searchsorted(self.probability.cumsum()[:-1], levels, side="right")

    def expected(self, by_scenario: Floats) -> Floats:
        return np.asarray(np.einsum("s,s...->...", self.probability, by_scenario))

    def mean(self) -> "ScenarioSet":
        return equally_likely(*(self.expected(values)[None] for values in self[1:]))

    @property
    def has_certain_supply(self) -> bool:
        """Whether the scenarios differ in their demand alone."""
        return all((values == values[0]).all() for values in self[2:])


def equally_likely(demand: Floats, *supply: Floats) -> ScenarioSet:
    probability = np.full(len(demand), 1 / len(demand))
    return ScenarioSet(probability, *map(np.ascontiguousarray, (demand, *supply)))


def at_mean_shares(plant: Plant, demand: Floats, minutes_per_unit: Floats) -> ScenarioSet:
    """With the plant's mean good shares and downtime in every scenario."""
    means = plant.arrays.good_share, plant.arrays.capacity
    supply = (np.repeat(mean[None], len(demand), axis=0) for mean in means)
    return equally_likely(demand, minutes_per_unit, *supply)


def scenario_cells(plant: Plant) -> int:
    """The numbers in one scenario, by which the work of drawing or pricing it grows."""
    return (plant.route_count + len(plant.products)) * plant.period_count


def is_drawn(request: Request) -> bool:
    """Whether the scenarios come from distributions or history, so that fresh ones can be drawn."""
    return request.scenarios.explicit is None and (
        bool(request.scenarios.history)
        or any(
            isinstance(getattr(item, field), Input)
            for group, fields in DRAWN_FIELDS.items()
            for item in getattr(request, group)
            for field in fields
        )
    )


def build_scenarios(request: Request, plant: Plant) -> ScenarioSet:
    """The request's own scenarios."""
    settings = request.scenarios
    if settings.explicit is not None:
        return _explicit(request, plant, settings.explicit)
    count = settings.count if is_drawn(request) else 1
    drawn = draw(request, plant, count, (Stream.PLANNING,), settings.sampling)
    certain = (drawn.demand == drawn.demand[0]).all() and drawn.has_certain_supply
    return drawn.take(slice(1)) if certain and not plant.arrays.breaks_down.any() else drawn


def draw(
    request: Request,
    plant: Plant,
    count: int,
    stream: tuple[int, ...],
    sampling: Sampling = "monte_carlo",
) -> ScenarioSet:
    """Draws scenarios. Requests that differ only in their figures share their random numbers."""
    shape = (count, plant.period_count)

    def levels(*key: int) -> Floats:
        seed = np.random.SeedSequence(request.scenarios.seed, spawn_key=(*stream, *key))
        return _levels(np.random.default_rng(seed), shape, sampling)

    if request.scenarios.explicit is not None:
        listed = _explicit(request, plant, request.scenarios.explicit)
        return listed.take(listed.at_levels(levels(2)[:, 0]))

    demand = _demand(request, count, levels, sampling)
    factor = np.ones((count, plant.route_count, plant.period_count))
    for number, machine in enumerate(request.machines):
        if machine.time_factor is not None:
            for route in plant.routes(number):
                factor[:, route] = quantiles(machine.time_factor, levels(1, route))
    drawn = at_mean_shares(plant, demand, _minutes(plant, factor))
    for number, product in enumerate(request.products):
        if isinstance(product.good_share, Input):
            drawn.good_share[:, number] = drawn_share(product.good_share, levels(4, number))
    _set_downtime(request, plant, drawn, lambda m, share: drawn_share(share, levels(5, m)))
    return drawn


def _set_downtime(
    request: Request, plant: Plant, scenarios: ScenarioSet, lost: Callable[[int, Any], Floats]
) -> None:
    """`lost` gives the shares [S, T] from a machine's number and its own `downtime_share`."""
    if plant.arrays.breaks_down.any():
        minutes = regular_minutes(request)
        for m in np.flatnonzero(plant.arrays.breaks_down).tolist():
            share = lost(m, request.machines[m].downtime_share)
            scenarios.capacity[:, m] = minutes[m] * (1 - share)


def _demand(
    request: Request, count: int, levels: Callable[..., Floats], sampling: Sampling
) -> Floats:
    history, correlation = request.scenarios.history or {}, request.scenarios.correlation
    demand = np.zeros((count, len(request.products), len(request.periods)))
    distributions, resampled = {}, {}
    for number, product in enumerate(request.products):
        if product.id in history:
            resampled[number] = history[product.id]
        elif isinstance(product.demand, float | list):
            demand[:, number] = product.demand
        elif product.demand is not None:
            distributions[number] = product.demand

    sources = [levels(0, number) for number in distributions] + ([levels(3)] if history else [])
    if sources and correlation and (correlation.products or correlation.periods):
        sources = list(correlated(np.array(sources), correlation, sampling))
    for (number, distribution), own in zip(distributions.items(), sources, strict=False):
        demand[:, number] = quantiles(distribution, own)
    if history:
        demand[:, list(resampled)] = _past_periods(np.array([*resampled.values()]), sources[-1])
    return np.maximum(demand, firm_orders(request))


def _past_periods(past: Floats, levels: Floats) -> Floats:
    """Periods are ranked by their total, so that a high level means a busy period here too."""
    ranked = past.sum(axis=0).argsort(kind="stable")
    chosen = ranked[np.minimum((levels * len(ranked)).astype(int), len(ranked) - 1)]
    return past[:, chosen].swapaxes(0, 1)


def _levels(random: np.random.Generator, shape: tuple[int, int], sampling: Sampling) -> Floats:
    levels = random.random(shape)
    if sampling == "latin_hypercube":
        strata = np.tile(np.arange(shape[0])[:, None], shape[1])
        levels = (random.permuted(strata, axis=0) + levels) / shape[0]
    return np.clip(levels, 1e-15, 1 - 1e-15)


def _minutes(plant: Plant, factor: Floats) -> Floats:
    return np.maximum(factor, MIN_TIME_FACTOR) * plant.arrays.minutes_per_unit[:, None]


def mean_scenario(request: Request, plant: Plant) -> ScenarioSet:
    """The distributions' true means, or the weighted means of explicit scenarios."""
    if not is_drawn(request):
        mean = build_scenarios(request, plant).mean()
        return at_mean_shares(plant, mean.demand, mean.minutes_per_unit)
    count = plant.period_count
    demand = [
        _mean_demand(request, product, firm)
        for product, firm in zip(request.products, firm_orders(request), strict=True)
    ]
    factor = [
        true_mean(machine.time_factor, count) if machine.time_factor else np.ones(count)
        for machine in request.machines
    ]
    factor += [np.ones(count)] * (len(plant.machines) - plant.line_count)
    minutes = _minutes(plant, np.array(factor)[plant.arrays.machine])
    return at_mean_shares(plant, np.array([demand]), minutes[None])


def _mean_demand(request: Request, product: Product, firm: Floats) -> Floats:
    if past := (request.scenarios.history or {}).get(product.id):
        return mean_of_values(past, firm)
    if isinstance(product.demand, float | list | None):
        return np.maximum(product.demand or 0, firm)
    return mean_of_distribution(product.demand, firm)


def _explicit(request: Request, plant: Plant, scenarios: list[Scenario]) -> ScenarioSet:
    demand = np.empty((len(scenarios), len(plant.products), plant.period_count))
    factor = np.ones((len(scenarios), plant.route_count, plant.period_count))
    route_of = {name: plant.route_of(machine) for machine, name in enumerate(plant.machines)}
    for number, scenario in enumerate(scenarios):
        for index, product in enumerate(request.products):
            own: Any = product.demand or 0  # validation has made sure that it is certain if used
            demand[number, index] = scenario.demand.get(product.id, own)
        for machine, factors in scenario.time_factor.items():
            for name, values in factors.items():
                factor[number, route_of[machine][name]] = values
    minutes = factor * plant.arrays.minutes_per_unit[:, None]
    listed = at_mean_shares(plant, np.maximum(demand, firm_orders(request)), minutes)
    for number in np.flatnonzero((plant.arrays.good_share < 1).any(axis=1)).tolist():
        listed.good_share[:, number] = listed_shares(request, request.products[number])
    _set_downtime(request, plant, listed, lambda m, _: listed_shares(request, request.machines[m]))
    return listed._replace(probability=listed_probability(request))
