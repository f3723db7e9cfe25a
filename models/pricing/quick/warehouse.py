"""The space that is left in each period, with all later minimum lots counted already."""

import numpy as np

from models.arrays import Flags, Floats, Ints

_FIRST_REACH = 16  # periods


class Warehouse:
    """Its methods take K products, the periods in which they arrive, and good units [S, K]."""

    def __init__(self, limit: Floats, net: Floats) -> None:
        """`net` [S, N, T] is stock less backlog before any units are added."""
        self._is_limited, self._net = bool(np.isfinite(limit).any()), net
        self._space, self._added = limit - np.maximum(net, 0).sum(axis=1), np.zeros(net.shape[:2])
        self._highest_from = np.maximum.accumulate(net[..., ::-1], axis=-1)[..., ::-1]

    @property
    def overflows(self) -> Flags:
        """[S]"""
        return np.asarray((self._space < -1e-9).any(axis=1))

    def fitting(self, products: Ints, arrival: Ints, units: Floats) -> Floats:
        """As much of the units as there is space for, in every later period."""
        if not self._is_limited:
            return units
        never_stored = np.clip(-self._highest(products, arrival), 0, units)
        periods, more = self._more_stock(products, arrival, units)
        # Stock is convex in the units, so a share of the rest takes at most that share of space.
        shares = np.divide(self._space[:, periods], more, out=np.ones_like(more), where=more > 0)
        share = shares.min(axis=1, keepdims=True, initial=1).clip(min=0)
        return np.asarray(never_stored + share * (units - never_stored))

    def add(self, products: Ints, arrival: Ints, units: Floats) -> None:
        """No earlier than those added before."""
        if self._is_limited:
            periods, more = self._more_stock(products, arrival, units)
            self._space[:, periods] -= more
            self._added[:, products] += units

    def _highest(self, products: Ints, first: Ints | int) -> Floats:
        """[S, K] net stock from these periods on."""
        first = np.minimum(first, self._net.shape[-1] - 1)
        return np.asarray(self._highest_from[:, products, first] + self._added[:, products])

    def _more_stock(self, products: Ints, arrival: Ints, units: Floats) -> tuple[slice, Floats]:
        """The periods until demand has used the units up, and the stock [S, periods] they add."""
        first, count, reach = int(arrival.min()), self._net.shape[-1], _FIRST_REACH
        while first + reach < count:
            if not (units * (self._highest(products, first + reach) + units > 0)).any():
                break
            reach += reach // 2
        periods = slice(first, min(first + reach, count))
        net = self._net[:, products, periods] + (self._added[:, products] + units)[..., None]
        has_arrived = np.arange(first, periods.stop) >= arrival[:, None]
        return periods, np.einsum("skt,kt->st", np.clip(net, 0, units[..., None]), has_arrived)
