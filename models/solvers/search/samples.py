"""The few scenarios that stand in for all while the search is still moving fast."""

import numpy as np

from models.arrays import Flags, Floats
from models.plant.scenarios import ScenarioSet

_MOST_AWKWARD = 4


def sample_of(scenarios: ScenarioSet, size: int, seed: int, awkward: Flags | None) -> ScenarioSet:
    """Scaled to the mean of all. A few `awkward` ones, in which a rule broke, are added."""
    if size >= scenarios.size:
        return scenarios
    mean = scenarios.mean()
    if size == 1:
        return mean
    levels = (np.arange(size) + np.random.default_rng(seed).random()) / size
    chosen = scenarios.take(scenarios.at_levels(levels))
    sample = ScenarioSet(chosen.probability, *map(_with_mean, chosen[1:], mean[1:]))
    np.minimum(sample.good_share, 1, out=sample.good_share)
    if awkward is None:
        return sample
    extra = scenarios.take(np.flatnonzero(awkward)[:_MOST_AWKWARD])
    extra = extra._replace(probability=np.full(extra.size, 1 / scenarios.size))
    return sample.joined(extra)


def _with_mean(values: Floats, mean: Floats) -> Floats:
    own = values.mean(axis=0)
    return np.where(own > 0, values * mean / np.where(own > 0, own, 1), mean)
