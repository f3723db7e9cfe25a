"""Checks that the products' components form no loop, and are not nested too deeply."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from models.schema.document import Node, shown
from models.schema.errors import FieldError
from models.schema.limits import MAX_BILL_LEVELS


def bill_errors(products: Mapping[str, Node]) -> Iterator[FieldError]:
    """`products` are by id. Unknown components are passed over."""
    bills = {
        name: [part for part in product["components"].mapping if part in products]
        for name, product in products.items()
    }
    try:
        components_first = list(TopologicalSorter(bills).static_order())
    except CycleError as error:
        loop = error.args[1][::-1]
        yield products[loop[0]]["components"][loop[1]].error(
            f"makes '{shown(loop[0])}' a component of itself: {_path(loop)}"
        )
        return
    longest: dict[str, list[str]] = {}
    for name in components_first:
        longest[name] = [name, *max((longest[part] for part in bills[name]), key=len, default=[])]
    if len(path := max(longest.values(), key=len, default=[])) > MAX_BILL_LEVELS:
        yield products[path[0]]["components"][path[1]].error(
            f"leads through {len(path)} levels; the limit is {MAX_BILL_LEVELS}: {_path(path)}"
        )


def _path(names: list[str]) -> str:
    return " > ".join(map(shown, names))
