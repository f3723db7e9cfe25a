"""Buying, as making on a machine that never changes over and is never full."""

import numpy as np

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import Stream, build_scenarios, draw, is_drawn
from models.plant.schedule import production_room
from models.schema import Machine, Request

_MARGIN = 10  # over what some scenarios can use, for those that are not among them
_DRAWS = 10  # of the machines' speed


def with_suppliers(request: Request) -> Request:
    """They have no id, so no field can name one. Their pace is a usual one, to keep the scale."""
    if not (bought := [product.id for product in request.products if product.purchased]):
        return request
    pace = float(np.median([m for own in request.machines for m in own.minutes_per_unit.values()]))
    suppliers = [
        Machine.model_construct(
            id="", capacity_minutes=1.0, minutes_per_unit={name: pace}, initial_setup=name
        )
        for name in bought
    ]
    return request.model_copy(update={"machines": [*request.machines, *suppliers]})


def with_ample_supply(request: Request, plant: Plant) -> Plant:
    """Every lot needs a limit. A supplier's is more than the whole horizon could use."""
    arrays, lines = plant.arrays, plant.line_count
    if lines == len(plant.machines):
        return plant
    routes, capacity = arrays.first_route[lines:], arrays.capacity.copy()
    units = _MARGIN * _most_useful(request, plant)[arrays.product[routes]]
    capacity[lines:] = (units * arrays.minutes_per_unit[routes])[:, None]
    return plant._replace(arrays=arrays._replace(capacity=capacity))


def _most_useful(request: Request, plant: Plant) -> Floats:
    """[N] if the machines made nothing but its parents."""
    arrays, history = plant.arrays, request.scenarios.history or {}
    sold = (p.purchased and (p.demand or p.id in history) for p in request.products)
    if is_drawn(request) and not any(sold):
        scenarios = draw(request, plant, _DRAWS, (Stream.FORECAST,), "latin_hypercube")
    else:
        scenarios = build_scenarios(request, plant)
    room = production_room(plant, capacity=scenarios.capacity.max(axis=0))[arrays.machine]
    started = plant.sum_by_product(room / scenarios.minutes_per_unit.min(axis=0)).sum(axis=1)
    own = scenarios.demand.max(axis=0).sum(axis=1) + arrays.safety_stock.max(axis=1)
    good = own + np.abs(arrays.opening_stock) + started @ arrays.components
    worst = np.where(scenarios.good_share > 0, scenarios.good_share, 1).min(axis=(0, 2))
    return np.asarray(good / worst.clip(min=1e-3) + arrays.lot_step + 1)
