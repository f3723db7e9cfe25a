"""Orders as a planner reads them, with their minutes and dates."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from models.arrays import Floats
from models.orders.execution import execute
from models.orders.problem import OrderProblem
from models.orders.times import Timetable
from models.orders.waiting import Feed, Work, timed, work_by_period
from models.plant.plant import Plant
from models.schema.order_ids import order_id
from models.schema.result import ProductionOrder, PurchaseOrder, Supply


def order_rows(problem: OrderProblem, quantity: Floats) -> list[ProductionOrder]:
    """`quantity` is [R, first periods]."""
    times = Timetable(problem.request, problem.plant)
    periods = work_by_period(problem.plant, problem.mean, quantity)
    return [row for work in periods for row in _orders(problem, work, times)]


def purchase_rows(problem: OrderProblem, quantity: Floats) -> list[PurchaseOrder]:
    plant, arrays, rows = problem.plant, problem.plant.arrays, list[PurchaseOrder]()
    if not len(routes := arrays.first_route[plant.line_count :]):
        return rows
    times = Timetable(problem.request, plant)
    for period, place in np.argwhere(quantity[routes].round(9).T > 0).tolist():
        route, units = routes[place], round(quantity[routes[place], period], 9)
        arrival = min(period + arrays.lead_time[arrays.product[route]], plant.period_count - 1)
        row = PurchaseOrder(
            id=_id(plant, route, period),
            product=plant.product_of(route),
            quantity=units,
            order_in=plant.periods[period],
            needed_in=plant.periods[arrival],
            order_date=times.first_day(period),
            needed_date=times.first_day(arrival),
            cost=round(units * arrays.regular_cost[route], 6),
            firm=period < problem.commit_periods,
        )
        rows.append(row)
    return rows


def _id(plant: Plant, route: int, period: int) -> str:
    machine = plant.machines[plant.arrays.machine[route]]
    return order_id(machine, plant.periods[period], plant.product_of(route))


def _supply(plant: Plant, period: int, feed: Feed) -> Supply:
    return Supply(
        component=plant.product_of(feed.source),
        quantity=round(feed.units, 6),
        order_id=_id(plant, feed.source, period),
        machine=plant.machines[plant.arrays.machine[feed.source]] or None,
        timing=feed.timing,
        minutes_late=round(feed.minutes_late, 3),
    )


def _orders(problem: OrderProblem, work: Work, times: Timetable) -> Iterator[ProductionOrder]:
    plant, period, quantity = problem.plant, work.period, work.quantity
    overtime = execute(problem, period, quantity[None], problem.mean).overtime[0]
    on_draws = execute(problem, period, np.tile(quantity, (problem.draws.size, 1)), problem.draws)
    made = np.add(*on_draws)
    overrun_chance = (made < quantity * (1 - 1e-9)).mean(axis=0)
    sequences = [by_period[period] for by_period in problem.sequences[: plant.line_count]]
    paces = [times.pace(m, period, work.span(plant, m, own)) for m, own in enumerate(sequences)]
    waiting = timed(plant, work, sequences, paces) if plant.has_components else None
    supplies = defaultdict(list)
    for feed in waiting.feeds if waiting else ():
        supplies[feed.parent].append(_supply(plant, period, feed))
    for machine, own in enumerate(sequences):
        if not (sequence := list(own)):
            continue
        products = plant.arrays.product[sequence]
        arrivals = (period + plant.arrays.lead_time[products]).tolist()
        changeovers = plant.arrays.changeover_minutes[sequence[:1] + sequence[:-1], sequence]
        lots, extra, unhindered = quantity[sequence], overtime[sequence], work.clock(plant, own)
        clock = np.array([waiting.clock[r] for r in sequence]) if waiting else unhindered
        figures = {
            "quantity": lots.round(9),
            "regular_quantity": (lots - extra).round(6),
            "overtime_quantity": extra.round(6),
            "changeover_minutes": changeovers,
            "wait_minutes": np.diff((clock - unhindered)[:, 0], prepend=0.0).round(6) + 0.0,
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
            waits_for=[supplies[route] for route in sequence],
            **times.columns(paces[machine], period, clock, changeovers),
        )
