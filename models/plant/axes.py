"""Each array of a plant declares its axes, so that any part can be cut out of it."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple, TypeVar, get_type_hints

import numpy as np

from models.arrays import Ints

Arrays = TypeVar("Arrays", bound=NamedTuple)


class Axes(NamedTuple):
    """S scenarios, N products, M machines, R routes, T periods and P pieces of final stock."""

    letters: str
    points_to: str = ""  # the axis whose places the values are; -1 is none


class Rule(NamedTuple):
    """Marks an array as a rule that a plant may not use: every entry is then `unused`."""

    unused: float


Mark = TypeVar("Mark", Axes, Rule)


@cache
def declared(arrays: type, kind: type[Mark]) -> dict[str, Mark]:
    """By field, its mark of this kind."""
    hints = get_type_hints(arrays, include_extras=True)
    marks = ((name, mark) for name, hint in hints.items() for mark in hint.__metadata__)
    return {name: mark for name, mark in marks if isinstance(mark, kind)}


def select(arrays: Arrays, kept: Mapping[str, Ints]) -> Arrays:
    """Keeps only the given places, in rising order, of some axes."""
    selected = {}
    for name, values in arrays._asdict().items():
        axes = declared(type(arrays), Axes)[name]
        for dimension, letter in enumerate(axes.letters):
            if letter in kept:
                values = values.take(kept[letter], axis=dimension)
        if axes.points_to in kept:
            values = np.where(values < 0, -1, np.searchsorted(kept[axes.points_to], values))
        selected[name] = values
    return arrays._replace(**selected)
