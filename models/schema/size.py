"""Refuses a model that is too large, before anything of its size is built."""

from collections.abc import Iterator

from models.schema import limits
from models.schema.document import Node
from models.schema.errors import FieldError
from models.schema.request import DRAWN_FIELDS


def size_errors(request: Node) -> Iterator[FieldError]:
    explicit = request["scenarios"]["explicit"]
    too_long = [
        node.error(f"has {node.length:,} entries; the limit is {limit:,}")
        for node, limit in (
            (request["periods"], limits.MAX_PERIODS),
            (request["products"], limits.MAX_PRODUCTS),
            (request["machines"], limits.MAX_MACHINES),
            (explicit, limits.MAX_SCENARIOS),
        )
        if node.length > limit
    ]
    if too_long:
        yield from too_long
        return

    machines = list(request["machines"].elements())
    routes = sum(len(machine["minutes_per_unit"].mapping) for machine in machines)
    cells = (request["products"].length + routes) * request["periods"].length
    counted = explicit if explicit.given else request["scenarios"]["count"]
    if routes > limits.MAX_ROUTES:
        yield request["machines"].error(
            f"have {routes:,} machine-product pairs; the limit is {limits.MAX_ROUTES:,}"
        )
    elif cells > limits.MAX_SCENARIO_CELLS:
        yield request["periods"].error(
            f"(products + machine-product pairs) x periods is {cells:,}; "
            f"the limit is {limits.MAX_SCENARIO_CELLS:,}"
        )
    elif cells * min(_scenario_count(request), limits.MAX_SCENARIOS) > limits.MAX_CELLS:
        yield counted.error(
            f"a plant of this size allows at most {limits.MAX_CELLS // cells:,} scenarios"
        )


def _scenario_count(request: Node) -> float:
    scenarios = request["scenarios"]
    if scenarios["explicit"].given:
        return scenarios["explicit"].length
    uncertain = scenarios["history"].mapping or any(
        item[field].mapping
        for group, fields in DRAWN_FIELDS.items()
        for item in request[group].elements()
        for field in fields
    )
    return (scenarios["count"].number or limits.DEFAULT_SCENARIO_COUNT) if uncertain else 1
