"""Turns bytes into a valid request, or into a list of everything that is wrong with them."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from models.schema import calendar, limits, request
from models.schema.analyses import Sweep
from models.schema.consistency import Consistency
from models.schema.distributions import DISTRIBUTIONS
from models.schema.document import Node, field_path, shown, suggestion
from models.schema.errors import FieldError, InvalidRequest
from models.schema.request import Request
from models.schema.size import size_errors

Parsed = TypeVar("Parsed", bound=BaseModel)

_MODEL_AT: dict[str, type[BaseModel]] = {
    "products": request.Product,
    "machines": request.Machine,
    "calendar": calendar.Calendar,
    "shifts": calendar.Shift,
    "extra_shifts": calendar.Stretch,
    "maintenance": calendar.Stretch,
    "scenarios": request.Scenarios,
    "correlation": request.Correlation,
    "explicit": request.Scenario,
    "options": request.Options,
    "sweeps": Sweep,
    "previous_plan": request.PreviousPlan,
    **{f"<{name}>": model for name, model in DISTRIBUTIONS.items()},
}
_FORMS = ("number", "list", "text", "distribution", *DISTRIBUTIONS)
_UNION_TAGS = {"[key]", *(f"<{form}>" for form in _FORMS)}
_PLAIN_MESSAGES = {
    "missing": "is required",
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "list_type": "must be a list",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text, in quotes",
    "string_unicode": "must be valid Unicode text",
}


def load_json(raw: bytes) -> object:
    """Reads JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if len(raw) > limits.MAX_BODY_BYTES:
        raise InvalidRequest.at("", f"the input is larger than {limits.MAX_BODY_BYTES:,} bytes")
    try:
        data = json.loads(raw, object_pairs_hook=_without_repeated_keys)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InvalidRequest.at("", f"not valid JSON at {where}: {_cause(error)}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InvalidRequest.at("", f"line {line} is not UTF-8; save the file as UTF-8") from None
    except ValueError:
        raise InvalidRequest.at("", "a number has too many digits") from None
    except RecursionError:
        raise _too_deep() from None
    _refuse_deep_nesting(data)
    return data


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not error.doc.strip():
        return "the input is empty"
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    if rest.startswith("```"):
        return "remove the Markdown fence"
    if before.endswith(",") and rest.startswith(("]", "}")):
        return "remove the comma before the closing bracket"
    return error.msg


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InvalidRequest.at(shown(key), "appears twice in one object")
        mapping[key] = value
    return mapping


def _too_deep() -> InvalidRequest:
    return InvalidRequest.at("", f"the input is nested more than {limits.MAX_NESTING} levels deep")


def _refuse_deep_nesting(data: object) -> None:
    level = [data] if isinstance(data, dict | list) else []
    for _ in range(limits.MAX_NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if level:
        raise _too_deep()


def parse_request(data: object) -> Request:
    """Validates decoded JSON. Raises InvalidRequest with every faulty field."""
    return parse_as(Request, Consistency, data)


def parse_as(model: type[Parsed], rules: type[Consistency], data: object) -> Parsed:
    """Checks the size first, and then types and `rules` together."""
    refuse(size_errors(Node(data)))
    return parse_fields(model, data, rules(Node(data)).errors())


def parse_fields(model: type[Parsed], data: object, more: Iterable[FieldError] = ()) -> Parsed:
    """Raises InvalidRequest with every fault of type or range, and then with `more`."""
    try:
        parsed = model.model_validate(data)
    except ValidationError as error:
        raise _invalid(chain(type_errors(error, model), more)) from None
    refuse(more)
    return parsed


def refuse(errors: Iterable[FieldError]) -> None:
    """Raises InvalidRequest if there is any error."""
    invalid = _invalid(errors)
    if invalid.errors:
        raise invalid


def _invalid(errors: Iterable[FieldError]) -> InvalidRequest:
    listed = list(islice(errors, limits.MAX_REPORTED_ERRORS + 1))
    if len(listed) > limits.MAX_REPORTED_ERRORS:
        listed[-1] = FieldError(field="", message="there are more errors; mend these first")
    return InvalidRequest(listed)


def type_errors(error: ValidationError, root: type[BaseModel] = Request) -> Iterator[FieldError]:
    for details in error.errors(include_url=False, include_context=False):
        path = field_path(step for step in details["loc"] if step not in _UNION_TAGS)
        yield FieldError(field=path, message=_message(details, root))


def _message(details: ErrorDetails, root: type[BaseModel]) -> str:
    if details["type"] == "extra_forbidden":
        *parents, name = details["loc"]
        models = [
            _MODEL_AT[step] for step in parents if isinstance(step, str) and step in _MODEL_AT
        ]
        return f"is not a known field{suggestion(name, [root, *models][-1].model_fields)}"
    if details["type"] == "unknown_distribution":
        name = Node(details["input"])["distribution"].text or ""
        return details["msg"] + suggestion(name, DISTRIBUTIONS)
    message = details["msg"].removeprefix("Value error, ").replace("Input should", "must")
    return _PLAIN_MESSAGES.get(details["type"], message)
