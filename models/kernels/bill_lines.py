"""The products' components as lists, which a kernel can walk through."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints


class BillLines(NamedTuple):
    first: Ints  # [N + 1] each product's lines
    product: Ints  # [lines] at the other end
    units: Floats  # [lines]


def bill_lines(components: Floats) -> BillLines:
    owner, other = np.nonzero(components)
    first = np.searchsorted(owner, np.arange(len(components) + 1))
    return BillLines(first, np.ascontiguousarray(other), components[owner, other])
