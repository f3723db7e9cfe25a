"""The steps in which a product is ordered."""

import numpy as np

from models.arrays import Floats, Ints
from models.schema import Product, Request
from models.schema.distributions import NegativeBinomial, Poisson

_MANY_UNITS = 20  # a period; from here on, a fraction is taken for a forecast of whole things
SLACK = 1e-6  # of a step, which is a solver's rounding and not a remainder
_LEVELS = ("mean", "low", "mode", "high", "scale", "values")


def lot_steps(request: Request, components: Floats, level: Ints) -> Floats:
    """[N] what each product's orders are multiples of; 0 for any quantity.

    By default, a component comes in whole units only if every parent takes it in whole units.
    """
    steps = np.array([_own_step(request, product) for product in request.products], dtype=float)
    for part in np.argsort(level, kind="stable").tolist():
        if level[part] and request.products[part].lot_multiple is None:
            units = (steps * components[:, part])[components[:, part] > 0]
            steps[part] *= ((np.abs(units - units.round()) < 1e-9) & (units > 0.5)).all()
    return steps


def _own_step(request: Request, product: Product) -> float:
    if product.lot_multiple is not None:
        return product.lot_multiple
    if isinstance(product.demand, Poisson | NegativeBinomial):
        return 1
    demands = _stated_demands(request, product)
    stated = np.hstack([demands, product.initial_inventory, product.initial_backorder])
    is_small = demands.sum() < _MANY_UNITS * max(int(np.count_nonzero(demands)), 1)
    return 0 if is_small and (np.abs(stated - stated.round()) > 1e-9).any() else 1


def _stated_demands(request: Request, product: Product) -> Floats:
    scenarios = request.scenarios
    figures = [product.firm_orders or 0, (scenarios.history or {}).get(product.id, 0)]
    figures += [scenario.demand.get(product.id, 0) for scenario in scenarios.explicit or []]
    if isinstance(product.demand, float | list):
        figures.append(product.demand)
    elif product.demand is not None:
        figures += [value for name, value in product.demand if name in _LEVELS]
    return np.hstack(figures).astype(float)


def round_down(quantity: Floats | float, step: Floats | float, slack: float = SLACK) -> Floats:
    multiples = np.floor(quantity / np.where(step > 0, step, 1) + slack)
    return np.where(step > 0, multiples * step, quantity)


def round_up(quantity: Floats | float, step: Floats | float) -> Floats:
    return 0.0 - round_down(-quantity, step)
