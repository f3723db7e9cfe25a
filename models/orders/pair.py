"""The first orders for two products on one machine, by dynamic programming over both stocks.

Unlike the linear program, it knows that later changeovers will be planned again as demand comes in.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.orders.problem import OrderProblem
from models.orders.rounding import owed_units, whole_range
from models.orders.window import Window
from models.plant.fast_paths import TWO_PRODUCTS
from models.plant.schedule import CLOSED
from models.second_stage.stock import stock_cost

_MOST_PERIODS = 60
_MOST_LEVELS, _ENOUGH_LEVELS = 240, 120  # of each stock
_MOST_FIRST_LOTS = 400  # sizes that are tried for each product


def is_pair(problem: OrderProblem) -> bool:
    plant, settings = problem.plant, problem.request.scenarios
    return (
        (len(plant.machines), plant.route_count, problem.commit_periods) == (1, 2, 1)
        and plant.period_count <= _MOST_PERIODS
        and TWO_PRODUCTS.suits(plant)
        and not (plant.has_overtime(0) or problem.own_demand_known)
        and not (settings.explicit or settings.history or settings.correlation)
        and problem.draws.has_certain_supply
    )


class _Grid(NamedTuple):
    levels: Floats  # of stock less backlog, evenly spaced
    spacing: float
    stride: int  # levels that one more multiple moves

    def weights(self, points: Floats) -> Floats:
        """[rows, levels] that give a function's mean over each row of `points`."""
        count, place = len(self.levels), (points - self.levels[0]) / self.spacing
        left = np.clip(np.floor(place), 0, count - 2).astype(int)  # beyond the ends it is a line
        flat, right = (
            (left + count * np.arange(len(points))[:, None]).ravel(),
            (place - left).ravel(),
        )
        size = len(points) * count
        total = np.bincount(flat, 1 - right, size) + np.bincount(flat + 1, right, size)
        return np.asarray(total.reshape(-1, count) / points.shape[1])


def pair_orders(
    problem: OrderProblem, window: Window, planned: Floats, should_stop: Callable[[], bool]
) -> Floats | None:
    """[R, 1], or None if stopped. `planned` [R, T] tells how far stock may range."""
    program = _Program(problem, window, planned)
    later = np.zeros((2, *(len(grid.levels) for grid in program.grids)))
    for period in range(problem.plant.period_count - 1, 0, -1):
        if should_stop():
            return None
        after = program.after_ordering(period, later)
        later = np.array([program.best(period, after, setup) for setup in (0, 1)])
    return program.first_orders(program.after_ordering(0, later))[:, None]


class _Program:
    """Axes and setups are numbered by route."""

    def __init__(self, problem: OrderProblem, window: Window, planned: Floats) -> None:
        self._window, self._arrays = window, problem.plant.arrays
        product, demand = self._arrays.product, problem.mean_demand + problem.deviations
        self._opening, self._demand = self._arrays.opening_stock[product], demand[:, product]
        self._least, self._most = whole_range(window)
        self._most = self._most * ~self._arrays.blocked
        self.grids = [self._grid(route, planned[route]) for route in (0, 1)]
        self._made = np.add.outer(
            *(g.levels * c for g, c in zip(self.grids, self._arrays.regular_cost, strict=True))
        )
        cost, count = stock_cost(self._arrays), max(len(grid.levels) for grid in self.grids)
        levels = np.array([np.resize(grid.levels, count) for grid in self.grids])[product.argsort()]
        self._stock_cost = np.array([cost.of(x[:, None] - demand)[product] for x in levels.T])

    def _grid(self, route: int, planned: Floats) -> _Grid:
        opening, step, demand = (
            self._opening[route],
            self._window.steps[route],
            self._demand[:, route],
        )
        course = opening + np.append(0, (planned - demand.mean(axis=0)).cumsum())
        reach = 2 * np.quantile(demand, 0.99, axis=0).max() + step + self._least[route, 0] or 1.0
        low, high = min(course.min(), 0) - reach, 1.25 * max(course.max(), 0) + reach
        spacing, stride = (high - low) / _ENOUGH_LEVELS, 1
        if step > spacing:
            stride = int(step / spacing)
            spacing = step / stride
        elif step:
            spacing = step * np.ceil((high - low) / _MOST_LEVELS / step)
        places = np.arange((low - opening) // spacing, (high - opening) // spacing + 2)
        return _Grid(opening + spacing * places, spacing, stride)

    def after_ordering(self, period: int, later: Floats) -> Floats:
        """[setups, levels, levels] the expected cost from when this period's lots are made."""
        moves, costs = [], []
        for route, grid in enumerate(self.grids):
            moves.append(grid.weights(grid.levels[:, None] - self._demand[:, route, period]))
            costs.append(self._stock_cost[: len(grid.levels), route, period])
        return np.asarray(moves[0] @ later @ moves[1].T + np.add.outer(*costs) + self._made)

    def best(self, period: int, after: Floats, setup: int) -> Floats:
        """[levels, levels] the least cost from the period's start."""
        arrays, other = self._arrays, 1 - setup
        room, minutes = arrays.capacity[0, period] * (1 + 1e-9), self._window.minutes[:, period]
        best = after[setup]
        for lot in self._lots(setup, period, 0, room):
            best = np.minimum(best, self._with_lot(after[setup], setup, lot))
        if arrays.longest_sequence[0] > 1 and not arrays.blocked[other, period]:
            room -= arrays.changeover_minutes[setup, other]
            waiting = self._lots(other, period, self._least[other, period], room)[::-1]
            changed, cost = np.full_like(best, np.inf), arrays.changeover_cost[setup, other]
            # As the first lot shrinks, ever more sizes of the second one fit.
            for lot in reversed(self._lots(setup, period, 0, room)):
                while waiting and lot * minutes[setup] + waiting[-1] * minutes[other] <= room:
                    changed = np.minimum(
                        changed, self._with_lot(after[other], other, waiting.pop())
                    )
                best = np.minimum(best, self._with_lot(changed, setup, lot) + cost)
        return np.asarray(best - self._made)

    def _lots(self, route: int, period: int, least: float, room: float) -> list[float]:
        grid = self.grids[route]
        lots = np.arange(0, len(grid.levels), grid.stride) * grid.spacing
        most = min(self._most[route, period], room / self._window.minutes[route, period])
        return list(lots[(lots >= least - grid.spacing / 2) & (lots <= most * (1 + 1e-9))])

    def _with_lot(self, values: Floats, route: int, lot: float) -> Floats:
        source, shift = values.swapaxes(0, route), round(lot / self.grids[route].spacing)
        moved = np.full_like(source, np.inf)
        moved[: len(source) - shift] = source[shift:]
        return moved.swapaxes(0, route)

    def first_orders(self, after: Floats) -> Floats:
        """[R] for the schedule's own first sequence, on a finer scale than the grids'."""
        window, sizes, weights = self._window, [], []
        for route, grid in enumerate(self.grids):
            least, step = owed_units(window)[route, 0], window.steps[route]
            most = min(self._most[route, 0], grid.levels[-1] - self._opening[route])
            span = max(most - least, 0) * (window.setups.state[route, 0] != CLOSED)
            lots = np.linspace(0, span, _MOST_FIRST_LOTS)
            sizes.append(least + np.unique((lots / step + 1e-9) // 1 * step if step else lots))
            weights.append(grid.weights(self._opening[route] + sizes[-1][:, None]))
        cost = weights[0] @ after[window.sequences[0][0][-1]] @ weights[1].T
        work = np.add.outer(
            *(lots * m for lots, m in zip(sizes, window.minutes[:, 0], strict=True))
        )
        room = self._arrays.capacity[0, 0] - window.setups.minutes[0, 0]
        cost[work > room * (1 + 1e-9)] = np.inf
        first, second = np.unravel_index(cost.argmin(), cost.shape)
        return np.array([sizes[0][first], sizes[1][second]])
