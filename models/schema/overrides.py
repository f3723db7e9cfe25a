"""Lays today's figures, given by id, over a known plant: a stored one, or an earlier request."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from models.schema.consistency import unknown
from models.schema.document import Node
from models.schema.errors import FieldError

Fields = dict[str, Any]
STOCK_FIELDS = ("initial_inventory", "initial_backorder")
_GROUPS = ("products", "machines")


def id_errors(plant: Fields, overrides: Node) -> Iterator[FieldError]:
    for group in _GROUPS:
        ids = [item["id"] for item in plant[group]]
        for name, node in overrides[group].entries():
            yield from unknown(node, name, ids, f"a {group[:-1]}")
            if "id" in node.mapping:
                yield node["id"].error("cannot be changed")


def merged_product(known: Fields, given: Fields, periods: Collection[str]) -> Fields:
    fields = dict(known)
    if "blocked_periods" in known:
        fields["blocked_periods"] = [p for p in known["blocked_periods"] if p in periods]
    # Stock and backlog are one count: a new figure for either outdates the other.
    if any(field in given for field in STOCK_FIELDS):
        fields |= dict.fromkeys(STOCK_FIELDS, 0)
    return fields | given


def merged_machine(known: Fields, given: Fields, periods: Collection[str]) -> Fields:
    fields = dict(known)
    if pins := known.get("pinned_sequences"):
        fields["pinned_sequences"] = {p: pins[p] for p in pins if p in periods}
    return fields | given


def merged_scenarios(known: Fields, given: Fields | None, products: Mapping[str, Fields]) -> Fields:
    """A new forecast takes its product out of the scenarios, which would otherwise override it."""
    if given is not None:
        return given
    renewed = {name for name, fields in products.items() if fields.get("demand") is not None}

    def without_renewed(by_product: Fields) -> Fields:
        return {name: value for name, value in by_product.items() if name not in renewed}

    if history := known.get("history"):
        return known | {"history": without_renewed(history)}
    if explicit := known.get("explicit"):
        return {
            "explicit": [s | {"demand": without_renewed(s.get("demand", {}))} for s in explicit]
        }
    return known


def field_by_id(field: str, plant: Fields) -> str:
    """A request lists products and machines by place, and overrides name them by id."""
    for group in _GROUPS:
        for place, item in enumerate(plant[group]):
            if field.startswith(prefix := f"{group}[{place}]"):
                return f"{group}.{item['id']}{field.removeprefix(prefix)}"
    return field
