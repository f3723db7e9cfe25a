"""Lays today's figures, given by id, over a known plant: a stored one, or an earlier request."""

from collections.abc import Collection, Iterator, Mapping
from itertools import permutations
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
    # Each gives the capacity, so a new one replaces the other.
    for field, other in permutations(("capacity_minutes", "calendar")):
        if given.get(field) is not None:
            fields.pop(other, None)
    if given.get("keeps_setup") is False:
        fields.pop("initial_setup", None)
    return fields | given


def merged_scenarios(
    known: Fields,
    given: Fields | None,
    products: Mapping[str, Fields],
    machines: Mapping[str, Fields],
) -> Fields:
    """A new forecast or share leaves the scenarios, which would otherwise override it."""
    if given is not None:
        return given
    owners = {"demand": products, "good_share": products, "downtime_share": machines}

    def without_renewed(field: str, by_id: Fields) -> Fields:
        new = owners[field]
        return {name: old for name, old in by_id.items() if new.get(name, {}).get(field) is None}

    if history := known.get("history"):
        return known | {"history": without_renewed("demand", history)}
    if explicit := known.get("explicit"):
        return {
            "explicit": [
                s | {field: without_renewed(field, s[field]) for field in owners if field in s}
                for s in explicit
            ]
        }
    return known


def field_by_id(field: str, plant: Fields) -> str:
    """A request lists products and machines by place, and overrides name them by id."""
    for group in _GROUPS:
        for place, item in enumerate(plant[group]):
            if field.startswith(prefix := f"{group}[{place}]"):
                return f"{group}.{item['id']}{field.removeprefix(prefix)}"
    return field
