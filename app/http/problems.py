"""The API's errors, as RFC 9457 problem documents. Each class carries its status and code."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import ClassVar

from pydantic import BaseModel, Field

from models.schema import FieldError

PROBLEM_MEDIA_TYPE = "application/problem+json"


class Problem(BaseModel):
    """An error, in the form of RFC 9457."""

    type: str = Field(description="Always `about:blank`; `code` tells the problems apart.")
    title: str = Field(description="The name of the HTTP status.")
    status: int = Field(description="The HTTP status.")
    code: str = Field(description="A stable name for programs, such as `job_not_found`.")
    detail: str = Field(description="What went wrong, for a person.")
    errors: list[FieldError] = Field(description="Every faulty field; empty if none is at fault.")


class ApiError(Exception):
    """A subclass's docstring describes it in the OpenAPI document."""

    status: ClassVar[HTTPStatus]
    code: ClassVar[str]
    headers: ClassVar[Mapping[str, str]] = {}

    def __init__(self, detail: str, errors: Sequence[FieldError] = ()) -> None:
        super().__init__(detail)
        self.errors = list(errors)


class IncompleteBody(ApiError):
    """The client went away while it was sending."""

    status = HTTPStatus.BAD_REQUEST
    code = "incomplete_body"


class KeyRequired(ApiError):
    """No API key was sent."""

    status = HTTPStatus.UNAUTHORIZED
    code = "key_required"
    headers: ClassVar = {"WWW-Authenticate": 'Bearer realm="Lotwise"'}


class InvalidKey(ApiError):
    """The API key is unknown or revoked."""

    status = HTTPStatus.UNAUTHORIZED
    code = "invalid_key"
    headers: ClassVar = {"WWW-Authenticate": 'Bearer realm="Lotwise", error="invalid_token"'}


class ReadOnlyKey(ApiError):
    """The API key may only read."""

    status = HTTPStatus.FORBIDDEN
    code = "read_only_key"


class LocalOnly(ApiError):
    """The service has no API key yet, and the request is not from its own machine."""

    status = HTTPStatus.FORBIDDEN
    code = "local_only"


class NotFound(ApiError):
    status = HTTPStatus.NOT_FOUND
    detail: ClassVar[str]

    def __init__(self) -> None:
        super().__init__(self.detail)


class JobNotFound(NotFound):
    """No job has this id."""

    code = "job_not_found"
    detail = "No job has this id. It may have been deleted."


class PlantNotFound(NotFound):
    """No stored plant has this id."""

    code = "plant_not_found"
    detail = "No stored plant has this id. It may have been deleted."


class RevisionNotFound(NotFound):
    """The plant has no such revision."""

    code = "revision_not_found"
    detail = "The plant has no such revision."


class PreconditionFailed(ApiError):
    """The plant's `ETag` fails `If-Match` or `If-None-Match`. Nothing was changed."""

    status = HTTPStatus.PRECONDITION_FAILED
    code = "precondition_failed"


class NoResult(ApiError):
    """The job has no plan yet, or ended without one."""

    status = HTTPStatus.CONFLICT
    code = "no_result"


class BodyTooLarge(ApiError):
    """The body is over the size limit."""

    status = HTTPStatus.REQUEST_ENTITY_TOO_LARGE
    code = "body_too_large"


class InvalidInput(ApiError):
    """The input has faults; `errors` lists every faulty field."""

    status = HTTPStatus.UNPROCESSABLE_ENTITY
    code = "invalid_request"

    def __init__(self, errors: Sequence[FieldError]) -> None:
        faults = "1 fault" if len(errors) == 1 else f"{len(errors)} faults"
        super().__init__(f"The request has {faults}; see `errors`.", errors)


class KeyReused(ApiError):
    """The `Idempotency-Key` was used before, with another request."""

    status = HTTPStatus.UNPROCESSABLE_ENTITY
    code = "idempotency_key_reused"

    def __init__(self) -> None:
        message = "This key was used with another request. Send a new key for a new request."
        super().__init__(message, [FieldError(field="Idempotency-Key", message=message)])


class QueueFull(ApiError):
    """Too many jobs are waiting. Try again after `Retry-After` seconds."""

    status = HTTPStatus.TOO_MANY_REQUESTS
    code = "queue_full"
    headers: ClassVar = {"Retry-After": "30"}


class InternalError(ApiError):
    """A defect in the service."""

    status = HTTPStatus.INTERNAL_SERVER_ERROR
    code = "internal_error"


class Unavailable(ApiError):
    """A part of the service is down. Try again after `Retry-After` seconds."""

    status = HTTPStatus.SERVICE_UNAVAILABLE
    code = "unavailable"
    headers: ClassVar = {"Retry-After": "2"}
