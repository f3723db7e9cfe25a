"""The checker itself, on edits to a small document."""

from copy import deepcopy
from functools import reduce
from operator import getitem

import pytest

from tests.compatibility.breaking_changes import breaking_changes

TEXT, NUMBER, NULL = {"type": "string"}, {"type": "number"}, {"type": "null"}


def reference(name):
    return {"$ref": f"#/components/schemas/{name}"}


def content(name):
    return {"content": {"json": {"schema": reference(name)}}}


def record(required, **fields):
    return {"type": "object", "required": required, "properties": fields}


DOCUMENT = {
    "paths": {
        "/jobs": {
            "post": {
                "parameters": [{"in": "query", "name": "limit", "schema": {"type": "integer"}}],
                "requestBody": content("In"),
                "responses": {"202": content("Out") | {"headers": {"Location": {}}}},
            }
        }
    },
    "components": {
        "schemas": {
            "In": record(
                [],
                size={"type": "number", "maximum": 9},
                demand={"anyOf": [{"type": "number"}, reference("Gamma")]},
                parts={"type": "array", "items": reference("In")},
            ),
            "Gamma": record(["mean"], mean={"type": "number"}),
            "Out": record(
                ["status"],
                status={"type": "string", "enum": ["queued", "failed"]},
                costs={"type": "object", "additionalProperties": {"type": "number"}},
            ),
        }
    },
}
ROUTE = "paths /jobs post"
IN, GAMMA, OUT = (f"components schemas {name}" for name in ("In", "Gamma", "Out"))


def changes_after(place, value):
    """Set the value at a place in the document; None removes it."""
    edited = deepcopy(DOCUMENT)
    *parents, last = (int(step) if step == "0" else step for step in place.split())
    parent = reduce(getitem, parents, edited)
    if value is None:
        del parent[last]
    else:
        parent[last] = value
    return breaking_changes(DOCUMENT, edited)


@pytest.mark.parametrize(
    ("place", "value", "finding"),
    [
        (ROUTE, None, "route removed"),
        (f"{ROUTE} parameters 0", None, "limit: parameter removed"),
        (f"{ROUTE} parameters 0 required", True, "limit: newly required"),
        (f"{ROUTE} parameters 0 schema", TEXT, "limit: type changed"),
        (f"{ROUTE} requestBody required", True, "body: newly required"),
        (f"{ROUTE} requestBody content json", None, "media type removed"),
        (f"{ROUTE} responses 202", None, "response removed"),
        (f"{ROUTE} responses 202 headers", None, "Location: header removed"),
        (f"{IN} properties size", None, "size: field removed"),
        (f"{IN} required", ["size"], "size: newly required"),
        (f"{IN} properties size type", "integer", "size: type changed"),
        (f"{IN} properties size maximum", 8, "size: maximum tightened"),
        (f"{IN} properties size enum", [1], "size: limited to listed values"),
        (f"{IN} properties demand", NUMBER, "demand: type changed"),
        (f"{IN} properties parts items", TEXT, "parts[]: type changed"),
        (f"{GAMMA} properties mean", None, "demand.mean: field removed"),
        (f"{OUT} properties costs", None, "costs: field removed"),
        (f"{OUT} required", [], "status: no longer always present"),
        (f"{OUT} properties status enum", ["queued"], "value 'failed' removed"),
        (f"{OUT} properties status", {"anyOf": [TEXT, NULL]}, "status: type changed"),
        (f"{OUT} properties costs additionalProperties", TEXT, "costs[]: type changed"),
    ],
)
def test_a_breaking_change_is_found(place, value, finding):
    (change,) = changes_after(place, value)
    assert change.endswith(finding)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("paths /new", {"get": {"responses": {}}}),
        (f"{ROUTE} parameters 0 schema", NUMBER),
        (f"{ROUTE} responses 429", content("Out")),
        (f"{IN} properties name", TEXT),
        (f"{IN} properties size maximum", 10),
        (f"{IN} properties size", {"anyOf": [NUMBER, NULL]}),
        (f"{GAMMA} required", []),
        (f"{OUT} properties name", TEXT),
        (f"{OUT} required", ["status", "costs"]),
        (f"{OUT} properties status enum", ["queued", "failed", "paused"]),
    ],
)
def test_an_addition_passes(place, value):
    assert changes_after(place, value) == []
