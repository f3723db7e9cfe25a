"""Times a small part of each step that follows scheduling, on this plant and this machine."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.garbage import collection_paused
from models.orders.best import annealing_moves
from models.orders.policy import Policy, decide, moves_a_lot
from models.orders.problem import OrderProblem, forecast_draws, order_problem
from models.orders.release import FIRST_PATHS
from models.orders.tuning import USUAL
from models.plant.scenarios import is_drawn, scenario_cells
from models.plant.schedule import Sequences
from models.pricing.audit import Priced
from models.pricing.lots import share_of_work
from models.pricing.pricer import Pricer, is_rough
from models.reporting.statistics import spreads
from models.schema import Request
from models.schema.result import Stock

FIRST_DRAWS, TRIAL_DRAWS = 20, 4

_PATHS = FIRST_PATHS + 1  # the forecast goes along
_CURVED_PROGRAM, _PLAIN_PROGRAM = 6, 1.5  # the orders' program for the horizon, in cold scenarios
_DECISIONS_A_TRIAL, _MOST_TRIALS, _TRIAL_MOVES = 40, 6, 20_000
_CELLS_A_TRIAL_ROW = 30
# Other work, in rows of the stock table that take as long.
_ROWS_A_LOT, _ROWS_A_CELL, _ROWS_A_MOVE, _ROWS_A_DRAWN_CELL = 5, 0.5, 0.25, 0.004
_ROWS_A_WAITING_LOT = 15
_WRITING_SHARE = 0.3  # of building a result and writing it out


class Needs(NamedTuple):
    """The seconds that each step takes at least."""

    pricing: float  # one schedule on the request's scenarios
    horizon: float  # planning the orders of the whole horizon at once
    paths: float  # simulating the first ones
    annealing: float  # what that adds to those paths, for batches
    fresh: float  # the first draws
    tables: float
    writing: float  # which the caller does


def rehearse(request: Request, pricer: Pricer, first: Sequences) -> tuple[OrderProblem, Needs]:
    """The orders' problem for a first schedule serves later ones too."""
    plant, began = pricer.plant, time.monotonic()
    forecast = forecast_draws(request, plant, pricer.scenarios)
    # For the first paths or fresh draws. A part of the work does not grow with their number.
    drawing = (time.monotonic() - began) * (FIRST_DRAWS / forecast.size) ** 0.5
    problem = order_problem(
        request, plant, pricer.scenarios, first, pricer.threads, forecast=forecast
    )
    return problem, _needs(problem, pricer, drawing * (not problem.is_certain))


def _needs(problem: OrderProblem, pricer: Pricer, drawing: float) -> Needs:
    request, plant, priced = problem.request, problem.plant, pricer.price(problem.sequences)
    cells, lots = scenario_cells(plant), int(np.count_nonzero(problem.setups.state))
    cold = pricer.seconds * pricer.share_for(1)
    row = _row_seconds(cells // _CELLS_A_TRIAL_ROW + 1)

    program = _PLAIN_PROGRAM if problem.is_certain else _CURVED_PROGRAM
    horizon = program * cold + _ROWS_A_CELL * cells * row
    paths = annealing = 0.0
    if request.options.outlook and not problem.is_certain:
        rule = USUAL._replace(course=priced.net_stock[0])
        deciding = _deciding_seconds(problem, priced, rule._replace(anneals=False), _PATHS)
        paths = deciding + drawing
        if plant.arrays.breaks_down.any():  # the forecast is simulated again, at mean downtime
            paths += deciding * share_of_work(1, _PATHS)
        if request.plans_batches:
            moves = moves_a_lot(plant) * lots * problem.lookahead // plant.period_count + 1
            tried = min(_TRIAL_MOVES // moves + 1, _PATHS)
            annealing = max(_deciding_seconds(problem, priced, rule, tried) - deciding, 0)
    elif request.options.outlook and request.plans_batches:
        horizon += _ROWS_A_MOVE * annealing_moves(lots) * lots * row

    fresh = drawing + _fresh_seconds(pricer, priced)
    rows = (1 + request.options.outlook) * plant.arrays.holding_cost.size + _ROWS_A_LOT * lots
    rows += _ROWS_A_WAITING_LOT * lots * plant.has_components
    result = row * (rows + cells * (_ROWS_A_CELL + _ROWS_A_DRAWN_CELL * pricer.scenarios.size))
    tables, writing = (1 - _WRITING_SHARE) * result, _WRITING_SHARE * result
    return Needs(
        pricer.seconds, horizon, paths, annealing, fresh * is_drawn(request), tables, writing
    )


def _fresh_seconds(pricer: Pricer, priced: Priced) -> float:
    if is_rough(priced):
        return pricer.effort.quick_seconds
    if pricer.has_hard_programs:  # more draws are not worth the search's time
        return pricer.seconds * pricer.share_for(TRIAL_DRAWS)
    return pricer.seconds * (pricer.share_for(1) + pricer.share_for(FIRST_DRAWS + 1))


@collection_paused()  # one collection would take longer than the work
def _seconds_each(work: Callable[[int], object], count: int) -> float:
    """A first call on a single item loads whatever the work needs."""
    work(1)
    began = time.monotonic()
    work(count)
    return (time.monotonic() - began) / count


def _row_seconds(count: int) -> float:
    def write(count: int) -> list[str]:
        figures = np.linspace(0, 1, count)[None]
        names = ("demand", "production", "inventory", "backorder")
        columns = {name: spreads(figures, np.ones(1)) for name in names}
        rows = Stock.rows(product=[""] * count, period=[""] * count, **columns)
        return [row.model_dump_json(indent=2) for row in rows]

    return _seconds_each(write, count)


def _deciding_seconds(problem: OrderProblem, priced: Priced, rule: Policy, paths: int) -> float:
    """For all decisions along the first paths, judged by a few decisions on `paths` of them."""
    later = range(problem.commit_periods, problem.plant.period_count, problem.commit_periods)
    if not later:
        return 0.0

    def try_some(count: int) -> None:
        for trial in range(count):
            period = later[(2 * trial + 1) * len(later) // (2 * count)]
            stock = priced.net_stock[0, :, period - 1]
            stocks = stock + problem.deviations[:paths, :, period - 1]
            decide(problem, rule, period, (problem.mean_demand[:, period] - stocks)[..., None])

    trials = min(len(later) // _DECISIONS_A_TRIAL + 1, _MOST_TRIALS)
    return (len(later) + 1) * _seconds_each(try_some, trials) * _PATHS / paths
