"""Rules for lot sizes. Each plans some periods ahead, and only its first periods are kept."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels import cache
from models.orders.curves import expected_curves
from models.orders.problem import OrderProblem, path_cells
from models.orders.risk import errors_so_far, expiry, last_lots, stock_errors
from models.orders.rounding import whole_lots
from models.orders.window import Window, at_one_speed
from models.plant.bills import lateness, material_cost
from models.plant.fast_paths import BATCH_SEARCH
from models.plant.plant import FOREVER, Plant
from models.plant.schedule import Setups
from models.plant.waste import without_waste
from models.pricing.audit import stock_levels
from models.pricing.lots import best_lots
from models.second_stage.components import Flows
from models.second_stage.rules import describe
from models.second_stage.stock import StockCost, stock_cost

_FEWEST_MOVES, _MOST_MOVES = 10, 200  # for each lot
_MOST_CELLS_WITH_COMPONENTS, _LATER_BUFFER = 40_000, 1.0


class Policy(NamedTuple):
    """With the defaults, it plans for mean demand."""

    caution: float | None = None  # plans on expected costs; see `stock_errors`
    buffer: float = 0  # standard deviations of cumulative demand to add to the mean
    urgency: tuple[float, ...] = ()  # by product, a backorder cost to add for its fill rate
    first: Floats | None = None  # [R, periods] orders that are settled already
    course: Floats | None = None  # [N, T] stock to steer for, where a decision sees no further
    anneals: bool = True  # batches in later decisions too, and not only in the first
    hopes: bool = False  # orders what a period without breakdowns could make; see `_hopeful`
    supply_weight: float = 1  # on the errors of supply, which grow with a lot that allows for them
    parent_weight: float = 0.25  # on parents' errors, against which their components are stocked


def window_of(
    problem: OrderProblem, policy: Policy, periods: slice, needs: Floats | None = None
) -> Window:
    """`needs` are those of `Stocks`. With them, expiry is a risk that the curves price. By default
    the window starts with the opening stock, and stock expires as it would at the forecast."""
    if policy.supply_weight != 1:
        problem = problem._replace(supply_errors=policy.supply_weight * problem.supply_errors)
    plant, setups = problem.plant.within(periods), problem.setups
    arrays = plant.arrays._replace(breaks_down=np.zeros_like(plant.arrays.breaks_down))
    prices_expiry = needs is not None and (problem.plant.perishes & ~plant.is_component).any()
    if needs is None:
        needs = (problem.mean_demand[:, 0] - problem.plant.arrays.opening_stock)[None, :, None]
    else:
        arrays = arrays._replace(
            shelf_life=np.where(plant.is_component, arrays.shelf_life, FOREVER)
        )
        if policy.hopes and plant.arrays.breaks_down.any():
            arrays = arrays._replace(capacity=_hopeful(problem, periods))
    if policy.urgency:
        urgent = arrays.backorder_cost + np.array(policy.urgency)[:, None]
        arrays = arrays._replace(backorder_cost=urgent)
    buffer = np.zeros_like(arrays.holding_cost)
    if policy.buffer:
        buffer = policy.buffer * errors_so_far(problem, periods)[..., 1:].std(axis=0)
        arrays = arrays._replace(warehouse=np.maximum(arrays.warehouse - buffer.sum(axis=0), 0))
    plant, errors, goal = plant._replace(arrays=arrays), 0 * buffer[None], None
    if policy.caution is not None:
        errors = stock_errors(
            problem, periods, last_lots(problem, periods), policy.caution, policy.parent_weight
        )
    if policy.course is not None and periods.stop < problem.plant.period_count:
        dearest = -plant.least_by_product(-np.maximum(arrays.regular_cost, arrays.overtime_cost))
        dearest = dearest / plant.usual_good_share() + material_cost(plant)
        goal = policy.course[:, periods.stop - 1], dearest + arrays.backorder_cost[:, -1]
    excess = expiry(problem, periods, errors) if prices_expiry else None
    curves = expected_curves(planning_costs(problem, plant), errors, goal, excess)

    demand = np.repeat(problem.mean_demand[None, :, periods], len(needs), axis=0)
    demand[..., : needs.shape[-1]] = needs[..., : demand.shape[-1]]
    inflow = np.maximum(problem.mean_demand[:, periods] - demand, 0)
    demand += np.diff(buffer, prepend=0.0)
    flows = None
    if plant.has_components:
        flows = Flows(_without_specks(demand + inflow, inflow), inflow + arrays.receipts)
    minutes = problem.mean_minutes[:, periods].copy()
    return Window(
        first=periods.start,
        plant=plant,
        sequences=tuple(by_period[periods] for by_period in problem.sequences),
        setups=Setups(setups.state[:, periods].copy(), setups.minutes[:, periods].copy(), 0.0),
        demand=demand,
        minutes=minutes,
        spread=errors.std(axis=0),
        curves=curves,
        stage=describe(
            plant, at_one_speed(plant, demand, minutes), curves.as_stock_cost(), flows=flows
        ),
        flows=flows,
    )


def planning_costs(problem: OrderProblem, plant: Plant) -> StockCost:
    """A component that nobody buys is short at the cost of what it holds up."""
    if not plant.has_components:
        return stock_cost(plant.arrays)
    is_sold = problem.mean_demand.any(axis=1) | (problem.plant.arrays.opening_stock < 0)
    late = np.where(is_sold[:, None], plant.arrays.backorder_cost, lateness(plant))
    return stock_cost(plant.arrays._replace(backorder_cost=late))


def _without_specks(units: Floats, scale: Floats) -> Floats:
    return np.where(units > 1e-12 * scale, units, 0)


def _hopeful(problem: OrderProblem, periods: slice) -> Floats:
    """[M, periods] capacity at its best in the first period, and at its mean later.

    A breakdown only cuts the orders. Held to the mean as well, they would lose its minutes twice.
    """
    capacity = problem.plant.arrays.capacity[:, periods].copy()
    capacity[:, 0] = np.maximum(
        capacity[:, 0], problem.draws.capacity[..., periods.start].max(axis=0)
    )
    return capacity


def whole_horizon(problem: OrderProblem, policy: Policy) -> Window:
    return window_of(problem, policy, slice(0, problem.plant.period_count))


def fractional_lots(window: Window, threads: int) -> Floats:
    """[P, R, T] the best, if any quantity could be ordered."""
    lots = best_lots(window.plant, window.stage, window.scenarios, window.setups, threads).lots
    return lots.regular + lots.overtime


def with_course(problem: OrderProblem, policy: Policy) -> Policy:
    """Plans the whole horizon once, if the later decisions do not."""
    if policy.course is not None or problem.lookahead == problem.plant.period_count:
        return policy
    window = whole_horizon(problem, policy._replace(buffer=0))
    flow = stock_levels(problem.plant, problem.mean, fractional_lots(window, problem.threads))
    return policy._replace(course=flow.net[0])


def is_large_with_components(problem: OrderProblem) -> bool:
    """Expected stock costs then tie all levels together, and take ten times as long to plan on."""
    plant = problem.plant
    return plant.has_components and path_cells(problem.request, plant) > _MOST_CELLS_WITH_COMPONENTS


def decide(problem: OrderProblem, policy: Policy, period: int, needs: Floats) -> Floats:
    """[paths, R, committed periods] firm quantities. A path tells only its `Stocks.needs`."""
    if period and policy.caution is not None and is_large_with_components(problem):
        policy = policy._replace(caution=None, buffer=_LATER_BUFFER)
    by_path = list(map(tuple, needs.reshape(len(needs), -1).tolist()))
    place = {need: number for number, need in enumerate(sorted(set(by_path)))}
    end = problem.plant.period_count
    if policy.course is not None:
        end = min(end, period + problem.lookahead)
    states = np.array(list(place)).reshape(-1, *needs.shape[1:])
    is_foreseen = problem.is_certain and period == 0
    window = window_of(problem, policy, slice(period, end), None if is_foreseen else states)
    planned = fractional_lots(window, problem.threads)
    # A component is ordered for its parents' later batches, so those are rounded too.
    rounds_all = problem.request.plans_batches and problem.plant.has_components
    firm = whole_lots(window, planned if rounds_all else planned[..., : problem.commit_periods])
    if problem.request.plans_batches and (policy.anneals or period == 0):
        firm = annealed_lots(window, planned, firm, moves_a_lot(problem.plant))
    firm = firm[..., : problem.commit_periods]
    firm = without_waste(window.plant, window.scenarios, window.setups, firm, in_steps=True)
    return firm[[place[need] for need in by_path]]


def moves_a_lot(plant: Plant) -> int:
    """More where a step is large against the product's share of a period's capacity."""
    arrays = plant.arrays
    share = arrays.capacity[: plant.line_count].max(axis=1).sum() / len(plant.products) or 1.0
    minutes = arrays.lot_step * plant.least_by_product(arrays.minutes_per_unit)
    return max(_FEWEST_MOVES, round(_MOST_MOVES * np.minimum(minutes / share, 1).mean()))


def annealed_lots(window: Window, planned: Floats, firm: Floats, moves: int) -> Floats:
    """Better than `firm` [P, R, first periods], since it sees which later batches fit.

    It makes `moves` for each lot.
    """
    if not (BATCH_SEARCH.suits(window.plant) and cache.is_usable(cache.BATCHES)):
        return firm
    from models.orders.batches import BatchChain

    chain, kept = BatchChain(window, [window.curves], is_fixed=True, seed=0), firm.shape[-1]
    steps = window.steps[:, None]
    so_far = np.maximum(planned.cumsum(axis=-1)[..., kept:] - firm.sum(axis=-1, keepdims=True), 0)
    so_far = np.where(steps > 0, (so_far / np.where(steps > 0, steps, 1)).round() * steps, so_far)
    later = np.diff(so_far, prepend=0.0) * (planned[..., kept:] > 0)
    price = 2 * chain.dearest_minute
    chain.start_from(window.sequences, np.concatenate([firm, later], axis=-1), price, price)
    # What it costs to hold a typical step for a period.
    heat = float(np.abs(window.plant.arrays.lot_step * window.curves.holding[:, 0]).mean())
    chain.advance(0.3 * heat, 0, moves * window.lot_count)
    found = np.isfinite(chain.walks.best_cost)[:, None, None]
    return np.where(found, chain.walks.best_quantity[..., :kept], firm)
