"""Orders as a planner reads them, with their minutes and dates."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Floats
from models.orders.execution import execute
from models.orders.problem import OrderProblem
from models.orders.times import Timetable
from models.schema.result import ProductionOrder


def order_rows(problem: OrderProblem, quantity: Floats) -> list[ProductionOrder]:
    """`quantity` is [R, first periods]."""
    times = Timetable(problem.request, problem.plant)
    return [row for t, lots in enumerate(quantity.T) for row in _orders(problem, t, lots, times)]


def _orders(
    problem: OrderProblem, period: int, quantity: Floats, times: Timetable
) -> Iterator[ProductionOrder]:
    plant, minutes = problem.plant, problem.mean_minutes[:, period]
    overtime = execute(problem, period, quantity[None], problem.mean).overtime[0]
    on_draws = execute(problem, period, np.tile(quantity, (problem.draws.size, 1)), problem.draws)
    made = np.add(*on_draws)
    overrun_chance = (made < quantity * (1 - 1e-9)).mean(axis=0)
    for machine, by_period in enumerate(problem.sequences):
        if not (sequence := list(by_period[period])):
            continue
        products = plant.arrays.product[sequence]
        arrivals = (period + plant.arrays.lead_time[products]).tolist()
        changeovers = plant.arrays.changeover_minutes[sequence[:1] + sequence[:-1], sequence]
        lots, extra = quantity[sequence], overtime[sequence]
        clock = np.column_stack([changeovers, lots * minutes[sequence]]).cumsum().reshape(-1, 2)
        figures = {
            "quantity": lots.round(9),
            "regular_quantity": (lots - extra).round(6),
            "overtime_quantity": extra.round(6),
            "changeover_minutes": changeovers,
            "start_minute": clock[:, 0].round(6),
            "end_minute": clock[:, 1].round(6),
            "overrun_chance": overrun_chance[sequence].round(3),
            "good_quantity": (lots * plant.arrays.good_share[products, period]).round(6),
        }
        yield from ProductionOrder.rows(
            machine=[plant.machines[machine]] * len(lots),
            period=[plant.periods[period]] * len(lots),
            position=range(1, len(lots) + 1),
            product=map(plant.product_of, sequence),
            **{name: column.tolist() for name, column in figures.items()},
            usable_in=[plant.periods[t] if t < plant.period_count else None for t in arrivals],
            **times.columns(machine, period, clock),
        )
