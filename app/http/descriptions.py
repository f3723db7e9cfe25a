"""How a route tells the OpenAPI document of the bodies that it parses and the errors it raises."""

from typing import Any

from pydantic import BaseModel

from app.http.problems import PROBLEM_MEDIA_TYPE, ApiError

REFERENCE = "#/components/schemas/{model}"

BODY_MODELS: dict[str, type[BaseModel]] = {}


def json_body(*models: type[BaseModel]) -> dict[str, Any]:
    """Document a body that the endpoint parses itself, as any one of these models."""
    BODY_MODELS.update({model.__name__: model for model in models})
    forms = [{"$ref": REFERENCE.format(model=model.__name__)} for model in models]
    schema = forms[0] if len(forms) == 1 else {"oneOf": forms}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def problem_responses(*errors: type[ApiError]) -> dict[int | str, dict[str, Any]]:
    """Document the errors that an endpoint can answer with."""
    descriptions: dict[int | str, list[str]] = {}
    for error in errors:
        descriptions.setdefault(error.status.value, []).append(f"`{error.code}`: {error.__doc__}")
    # Declaring a default also keeps FastAPI from documenting its own form of 422.
    descriptions["default"] = ["Any other error."]
    content = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": REFERENCE.format(model="Problem")}}}
    responses: dict[int | str, dict[str, Any]] = {
        status: {"description": "\n\n".join(lines), "content": content}
        for status, lines in descriptions.items()
    }
    for error in errors:
        for name in error.headers:
            headers = responses[error.status.value].setdefault("headers", {})
            headers[name] = {"required": True, "schema": {"type": "string"}}
    return responses
