"""Orders as a planner reads them, with their minutes and dates."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from models.arrays import Floats
from models.orders.execution import execute
from models.orders.problem import OrderProblem
from models.plant.dates import days_within, period_dates
from models.schema.result import ProductionOrder


def order_rows(problem: OrderProblem, quantity: Floats) -> list[ProductionOrder]:
    """`quantity` is [R, first periods]."""
    dates = period_dates(problem.plant.periods)
    return [row for t, lots in enumerate(quantity.T) for row in _orders(problem, t, lots, dates)]


def _orders(
    problem: OrderProblem, period: int, quantity: Floats, dates: list[tuple[date, date]] | None
) -> Iterator[ProductionOrder]:
    plant, minutes = problem.plant, problem.mean_minutes[:, period]
    overtime = execute(problem, period, quantity[None], minutes[None]).overtime[0]
    speeds = problem.minutes[..., period]
    made = np.sum(execute(problem, period, np.tile(quantity, (len(speeds), 1)), speeds), axis=0)
    overrun_chance = (made < quantity * (1 - 1e-9)).mean(axis=0)
    for machine, by_period in enumerate(problem.sequences):
        sequence = list(by_period[period])
        changeovers = plant.arrays.changeover_minutes[sequence[:1] + sequence[:-1], sequence]
        # Overtime lengthens the working days, and adds none.
        busy = changeovers.sum() + quantity[sequence] @ minutes[sequence]
        clock, working = 0.0, max(plant.arrays.capacity[machine, period], busy) or 1.0
        for place, (route, changeover) in enumerate(zip(sequence, changeovers, strict=True)):
            start = clock + changeover
            clock = start + quantity[route] * minutes[route]
            days = days_within(dates[period], start / working, clock / working) if dates else None
            yield ProductionOrder(
                machine=plant.machines[machine],
                period=plant.periods[period],
                position=place + 1,
                product=plant.product_of(route),
                quantity=round(quantity[route], 9),
                regular_quantity=round(quantity[route] - overtime[route], 6),
                overtime_quantity=round(overtime[route], 6),
                changeover_minutes=changeover,
                start_minute=round(start, 6),
                end_minute=round(clock, 6),
                overrun_chance=round(overrun_chance[route], 3),
                period_start=dates[period][0] if dates else None,
                period_end=dates[period][1] if dates else None,
                start_date=days[0] if days else None,
                end_date=days[1] if days else None,
            )
