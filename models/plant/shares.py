"""The good share of each product and the downtime of each machine, which may be uncertain."""

import numpy as np

from models.arrays import Floats
from models.plant.firm_orders import mean_of_distribution
from models.plant.quantiles import quantiles, true_mean
from models.plant.series import series
from models.schema import Machine, Product, Request
from models.schema.distributions import Distribution

Share = float | list[float] | Distribution


def drawn_share(share: Distribution, levels: Floats) -> Floats:
    return np.minimum(quantiles(share, levels), 1)


def own_mean(share: Share, period_count: int) -> Floats:
    if isinstance(share, int | float | list):
        return series(share, period_count)
    mean = true_mean(share, period_count)
    beyond = mean_of_distribution(share, np.ones(period_count)) - 1
    return np.asarray((mean - beyond).clip(0, 1))


def listed_shares(request: Request, owner: Product | Machine) -> Floats:
    """[S, T] in each explicit scenario, or [1, T] its own mean if none gives one."""
    field = "good_share" if isinstance(owner, Product) else "downtime_share"
    count = len(request.periods)
    own = own_mean(getattr(owner, field), count)
    given = [getattr(s, field).get(owner.id) for s in request.scenarios.explicit or []]
    if all(value is None for value in given):
        return own[None]
    return np.array([own if value is None else series(value, count) for value in given])


def mean_share(request: Request, owner: Product | Machine) -> Floats:
    """[T]"""
    shares = listed_shares(request, owner)
    if (shares == shares[0]).all():
        return np.asarray(shares[0])
    return np.asarray(listed_probability(request) @ shares)


def listed_probability(request: Request) -> Floats:
    scenarios = request.scenarios.explicit or []
    weight = np.array([1.0 if s.probability is None else s.probability for s in scenarios])
    return np.asarray(weight / weight.sum())


def varies(share: Share, period_count: int) -> bool:
    if isinstance(share, int | float | list):
        return False
    least, most = drawn_share(share, np.full((2, period_count), [[1e-15], [1 - 1e-15]]))
    return bool((least != most).any())


def breaks_down(request: Request, machine: Machine) -> bool:
    """Whether its downtime may differ between scenarios."""
    if request.scenarios.explicit is None:
        return varies(machine.downtime_share, len(request.periods))
    return bool(np.ptp(listed_shares(request, machine), axis=0).any())
