"""Compiles every kernel, by using each one on a tiny plant."""

from filelock import FileLock

from models.garbage import collection_paused
from models.kernels import cache
from models.orders.batches import BatchChain
from models.orders.policy import Policy, whole_horizon
from models.orders.problem import order_problem
from models.plant.build import build_plant
from models.plant.scenarios import build_scenarios
from models.pricing.pricer import Pricer
from models.schema import parse_request
from models.solvers.bounds.lots import PricedLots
from models.solvers.bounds.price import Pace
from models.solvers.bounds.setups import PricedSetups
from models.solvers.decomposition.method import decomposition_steps
from models.solvers.run import Run, Terms
from models.solvers.search.chain import Chain
from models.solvers.start import first_schedules

_TINY_PLANT = {
    "periods": ["1", "2"],
    "products": [
        {"id": name, "demand": 1, "holding_cost": 1, "backorder_cost": 9} for name in "AB"
    ],
    "machines": [
        {
            "id": "line",
            "capacity_minutes": 9,
            "minutes_per_unit": {"A": 1, "B": 1},
            "default_changeover_cost": 2,
        }
    ],
}


def compile_kernels(_send: object = None) -> None:
    """Takes `send` so that it can run as a child. One process compiles while the others wait."""
    cache.directory().mkdir(parents=True, exist_ok=True)
    with FileLock(cache.directory() / "lock"), collection_paused():
        if cache.is_compiled():
            return
        cache.compiling.set()
        request = parse_request(_TINY_PLANT)
        plant = build_plant(request)
        scenarios = build_scenarios(request, plant)
        run = Run(Pricer(plant, scenarios), first_schedules(plant, scenarios)[1], Terms())
        for _ in decomposition_steps(run):
            pass
        cache.mark_compiled(cache.DECOMPOSITION)
        chain = Chain(plant, scenarios, scenarios, seed=0)
        chain.start_from(run.best)
        setups = PricedSetups(plant, 1)
        lots = PricedLots(plant, scenarios, setups.families, 1)
        lots.climb(setups.choose(lots.offer(), 1).blend, Pace(0, 1))
        cache.mark_compiled(cache.SEARCH)
        window = whole_horizon(order_problem(request, plant, scenarios, run.best, 1), Policy())
        batches = BatchChain(window, [window.curves], is_fixed=True, seed=0)
        batches.start_from(run.best, 0 * window.minutes, 1, 1)
        batches.advance(0, 0, 0)
        cache.mark_compiled(cache.BATCHES)
