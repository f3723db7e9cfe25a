"""The parts of the OpenAPI document that FastAPI cannot infer.

Endpoints parse the planning request themselves, to limit its size and report all its faults, and
errors do not pass through a response model. So both schemas are added here.
"""

import json
from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic.json_schema import models_json_schema

from app.api.problems import PROBLEM_MEDIA_TYPE, ApiError, Problem
from app.resources import examples_dir
from models.schema import Request

DESCRIPTION = """\
Lot sizing and scheduling under uncertain demand and workforce speed.

1. `POST /v1/jobs` with a plant. Its example solves as it is.
2. Poll `GET /v1/jobs/{job_id}` until `status` is `succeeded`, `failed` or `canceled`.
3. Fetch `GET /v1/jobs/{job_id}/result`.

Times are in minutes unless a name says seconds. A *series* is one number for all periods, or a
list with one number for each period.
"""
TAGS = [
    {"name": "jobs", "description": "Submit a plant, follow its solve and fetch its plan."},
    {"name": "validation", "description": "Check a request without solving it."},
    {"name": "health", "description": "Probes for load balancers and orchestrators."},
]

_REFERENCE = "#/components/schemas/{model}"

PLANNING_REQUEST_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/json": {"schema": {"$ref": _REFERENCE.format(model="Request")}}},
    }
}


def problem_responses(*errors: type[ApiError]) -> dict[int | str, dict[str, Any]]:
    """Document the errors that an endpoint can answer with."""
    descriptions: dict[int | str, list[str]] = {}
    for error in errors:
        descriptions.setdefault(error.status.value, []).append(f"`{error.code}`: {error.__doc__}")
    # Declaring a default also keeps FastAPI from documenting its own form of 422.
    descriptions["default"] = ["Any other error."]
    content = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": _REFERENCE.format(model="Problem")}}}
    return {
        status: {"description": "\n\n".join(lines), "content": content}
        for status, lines in descriptions.items()
    }


def complete_openapi(app: FastAPI) -> None:
    infer_document = app.openapi

    @cache
    def document() -> dict[str, Any]:
        inferred = infer_document()
        _, extra = models_json_schema(
            [(Request, "validation"), (Problem, "validation")], ref_template=_REFERENCE
        )
        schemas = extra["$defs"] | inferred["components"]["schemas"]
        inferred["components"]["schemas"] = dict(sorted(schemas.items()))
        _add_example(inferred)
        return inferred

    app.openapi = document  # type: ignore[method-assign]


def _add_example(document: dict[str, Any]) -> None:
    # Added last, because FastAPI drops every null from what it is given, and here null has meaning.
    example = json.loads((examples_dir() / "brake.json").read_bytes())
    for operations in document["paths"].values():
        for operation in operations.values():
            if operation.get("requestBody") == PLANNING_REQUEST_BODY["requestBody"]:
                operation["requestBody"]["content"]["application/json"]["example"] = example
