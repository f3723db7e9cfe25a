"""The parts of the OpenAPI document that FastAPI cannot infer.

Endpoints parse the planning request themselves, to limit its size and report all its faults, and
errors do not pass through a response model. So both schemas are added here, with the keys and
refusals of the access gate, which stands before the routes.
"""

import json
from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from app.api.access import policy
from app.http.descriptions import BODY_MODELS, REFERENCE, problem_responses
from app.http.problems import InvalidKey, KeyRequired, LocalOnly, Problem, ReadOnlyKey, Unavailable
from app.resources import examples_dir
from models.schema import Request
from models.schema.analyses import Analysis
from models.schema.plants import PlantDefinition

DESCRIPTION = """\
Lot sizing and scheduling under uncertain demand and workforce speed.

1. `POST /v1/jobs` with a plant. Its example solves as it is.
2. Poll `GET /v1/jobs/{job_id}` until `status` is `succeeded`, `failed` or `canceled`.
3. Fetch `GET /v1/jobs/{job_id}/result`, or only what to make: `GET /v1/jobs/{job_id}/orders`.

Once the service has an API key, enter one under **Authorize**.

Times are in minutes unless a name says seconds. A *series* is one number for all periods, or a
list with one number for each period.
"""
TAGS = [
    {"name": "jobs", "description": "Submit a plant, follow its solve and fetch its plan."},
    {"name": "plants", "description": "Store a plant, so that jobs send only stock and demand."},
    {"name": "webhooks", "description": "Be told when a job ends."},
    {"name": "analyses", "description": "Ask more about a plant. Each answer is a job's result."},
    {"name": "validation", "description": "Check a request without solving it."},
    {"name": "spreadsheets", "description": "Requests and plans as workbooks and CSV files."},
    {"name": "history", "description": "Turn past sales or orders into demand."},
    {"name": "access", "description": "What an API key may do."},
    {"name": "health", "description": "Probes for load balancers and orchestrators."},
]


def complete_openapi(app: FastAPI) -> None:
    infer_document = app.openapi

    @cache
    def document() -> dict[str, Any]:
        inferred = infer_document()
        models: list[type[BaseModel]] = [Problem, *BODY_MODELS.values()]
        _, extra = models_json_schema(
            [(model, "validation") for model in models],
            ref_template=REFERENCE,
        )
        # A model that is both sent and answered is described as the input that it is.
        schemas = inferred["components"]["schemas"] | extra["$defs"]
        inferred["components"]["schemas"] = dict(sorted(schemas.items()))
        _describe_defaults_of_draws(schemas["Scenarios"])
        _add_access(inferred)
        _add_example(inferred)
        return inferred

    app.openapi = document  # type: ignore[method-assign]


def _describe_defaults_of_draws(scenarios: dict[str, Any]) -> None:
    """Generated clients send every stated default, and these are refused beside `explicit`."""
    for name in ("count", "seed", "sampling"):
        field = scenarios["properties"][name]
        field["description"] += f" By default `{field.pop('default')}`."


def _add_access(document: dict[str, Any]) -> None:
    scheme = {"type": "http", "scheme": "bearer", "description": "From `lotwise keys create NAME`."}
    document["components"]["securitySchemes"] = {"ApiKey": scheme}
    for path, operations in document["paths"].items():
        if policy.is_open(path):
            continue
        for method, operation in operations.items():
            errors = [KeyRequired, InvalidKey, LocalOnly, Unavailable]
            if not policy.only_reads(method.upper(), path):
                errors.append(ReadOnlyKey)
            refusals = {str(status): form for status, form in problem_responses(*errors).items()}
            operation["responses"] = dict(sorted((refusals | operation["responses"]).items()))
            operation["security"] = [{"ApiKey": []}]


def _add_example(document: dict[str, Any]) -> None:
    # Added last, because FastAPI drops every null from what it is given, and here null has meaning.
    example = json.loads((examples_dir() / "brake.json").read_bytes())
    schedule = json.loads((examples_dir() / "brake-schedule.json").read_bytes())
    for operations in document["paths"].values():
        for operation in operations.values():
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
            schema = body.get("schema", {})
            first_form = schema.get("oneOf", [schema])[0]
            model = BODY_MODELS.get(first_form.get("$ref", "").rpartition("/")[2])
            if model is Request:
                body["example"] = example
            elif model is PlantDefinition:
                body["example"] = {k: v for k, v in example.items() if k in model.model_fields}
            elif model is not None and issubclass(model, Analysis):
                required = [
                    name for name, field in model.model_fields.items() if field.is_required()
                ]
                body["example"] = dict.fromkeys(required, schedule) | {"request": example}
