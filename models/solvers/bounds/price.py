"""The price of a relaxed rule, and how it climbs towards the one that gives the best bound."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats


class Pace(NamedTuple):
    step: float  # as a share of a price
    memory: float  # the steps over which a rule's breach is averaged


class Price:
    """Takes Adam's steps: along the recent breach of its rule, over that breach's usual size."""

    def __init__(
        self,
        shape: tuple[int, ...],
        unit: Floats | float,
        low: Floats | float = 0.0,
        high: Floats | float = np.inf,
    ) -> None:
        """`unit` is the size of a price that is still near 0."""
        self._unit, self.low, self.high = unit, low, high
        self.value, self._mean, self._square = (np.zeros(shape) for _ in range(3))
        self._steps = 0

    def climb(self, breach: Floats, pace: Pace) -> None:
        self._steps += 1
        self._mean += (breach - self._mean) / pace.memory
        self._square += (breach * breach - self._square) / min(4 * pace.memory, self._steps)
        step = np.abs(self.value) + self._unit
        step *= self._mean
        step /= np.sqrt(self._square) + 1e-100
        self.value += pace.step * step
        np.minimum(np.maximum(self.value, self.low, out=self.value), self.high, out=self.value)

    def extend(self, count: int) -> None:
        """For this many more rules."""
        self.value, self._mean, self._square = (
            np.pad(array, (0, count)) for array in (self.value, self._mean, self._square)
        )
