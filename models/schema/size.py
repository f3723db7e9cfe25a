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
    products = list(request["products"].elements())
    bought = sum(product["purchased"].value is True for product in products)
    bill_lines = sum(len(product["components"].mapping) for product in products)
    routes, with_bought = routes + bought, " (each purchased product is one)" * bool(bought)
    cells = (request["products"].length + routes) * request["periods"].length
    most = limits.MAX_HEAVY_SCENARIO_CELLS if _is_heavy(request) else limits.MAX_SCENARIO_CELLS
    counted = explicit if explicit.given else request["scenarios"]["count"]
    if routes > limits.MAX_ROUTES:
        yield request["machines"].error(
            f"have {routes:,} machine-product pairs{with_bought}; the limit is "
            f"{limits.MAX_ROUTES:,}"
        )
    elif bill_lines > limits.MAX_BILL_LINES:
        yield request["products"].error(
            f"have {bill_lines:,} components in all; the limit is {limits.MAX_BILL_LINES:,}"
        )
    elif cells > most:
        yield request["periods"].error(
            f"(products + machine-product pairs) x periods is {cells:,}; the limit is {most:,}"
            + " with a shelf life or random downtime" * (most < limits.MAX_SCENARIO_CELLS)
        )
    elif cells * min(_scenario_count(request), limits.MAX_SCENARIOS) > limits.MAX_CELLS:
        yield counted.error(
            f"a plant of this size allows at most {limits.MAX_CELLS // cells:,} scenarios"
        )


def _is_heavy(request: Node) -> bool:
    lives = (product["shelf_life_periods"].number for product in request["products"].elements())
    owners = (*request["machines"].elements(), *request["scenarios"]["explicit"].elements())
    return any(life is not None and life < request["periods"].length for life in lives) or any(
        owner["downtime_share"].mapping for owner in owners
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
