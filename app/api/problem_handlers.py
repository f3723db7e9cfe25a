"""Turns every exception into a problem document."""

import json
import logging
from collections.abc import Mapping, Sequence
from http import HTTPMethod, HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from app.http.problems import (
    PROBLEM_MEDIA_TYPE,
    ApiError,
    InternalError,
    InvalidInput,
    Problem,
    Unavailable,
)
from app.store.database import DatabaseUnavailable
from models.schema import FieldError, InvalidRequest, PlanningError

logger = logging.getLogger(__name__)

_ROUTING_DETAILS = {
    HTTPStatus.NOT_FOUND: "There is no such route.",
    HTTPStatus.METHOD_NOT_ALLOWED: "This route does not take this method.",
}


def install_problem_handlers(app: FastAPI) -> None:
    app.exception_handler(HTTPException)(_handle_routing_error)
    for kind in (ApiError, PlanningError, RequestValidationError, DatabaseUnavailable, Exception):
        app.add_exception_handler(kind, _handle_error)


async def _handle_routing_error(request: Request, error: HTTPException) -> Response:
    status = HTTPStatus(error.status_code)
    detail = error.detail
    if status in _ROUTING_DETAILS:
        root_path = request.app.state.services.settings.root_path
        detail = f"{_ROUTING_DETAILS[status]} See {root_path}/docs."
    headers = dict(error.headers or {})
    if "Allow" in headers:
        # The router names only the methods of the first route with this path.
        headers["Allow"] = ", ".join(m for m in HTTPMethod if _is_routed(request, m))
    return _respond(status, status.name.lower(), detail, headers=headers)


def _is_routed(request: Request, method: str) -> bool:
    scope = {**request.scope, "method": "GET" if method == "HEAD" else method}
    return any(route.matches(scope)[0] == Match.FULL for route in request.app.routes)


async def _handle_error(_request: Request, exception: Exception) -> Response:
    return problem_response(exception)


def problem_response(exception: Exception) -> Response:
    error = _as_api_error(exception)
    return _respond(error.status, error.code, str(error), error.errors, error.headers)


def _as_api_error(error: Exception) -> ApiError:
    match error:
        case ApiError():
            return error
        case InvalidRequest():
            return InvalidInput(error.errors)
        case PlanningError():
            return InvalidInput([FieldError(field="", message=str(error))])
        case RequestValidationError():
            return InvalidInput(
                [FieldError(field=str(e["loc"][-1]), message=e["msg"]) for e in error.errors()]
            )
        case DatabaseUnavailable():
            # The driver's message names hosts and users, so it goes to the log only.
            logger.warning("The database is unavailable: %s", error)
            return Unavailable("The database is unavailable. Try again shortly.")
        case _:
            return InternalError("The service has a defect. Its log has details.")


def _respond(
    status: HTTPStatus,
    code: str,
    detail: str,
    errors: Sequence[FieldError] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    problem = Problem(
        type="about:blank",
        title=status.phrase,
        status=status,
        code=code,
        detail=detail,
        errors=list(errors),
    )
    # json.dumps escapes what UTF-8 cannot carry, such as a lone surrogate in a field's name.
    return Response(json.dumps(problem.model_dump()), status, headers, PROBLEM_MEDIA_TYPE)
