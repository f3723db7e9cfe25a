"""The validation route."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.api.dependencies import RawBody
from app.api.openapi import json_body, problem_responses
from app.api.problems import BodyTooLarge, InvalidInput
from models.schema import FieldError, PlanWarning, Request, load_json, parse_request

router = APIRouter(tags=["validation"])


class Validation(BaseModel):
    """The findings on a request that can be submitted."""

    valid: bool = Field(description="Always true: a faulty request is answered with 422.")
    errors: list[FieldError] = Field(description="Empty here; a 422 lists them under this name.")
    warnings: list[PlanWarning] = Field(description="What a planner should know before solving.")


@router.post(
    "/v1/validate",
    summary="Check a request without solving it",
    responses=problem_responses(BodyTooLarge, InvalidInput),
    openapi_extra=json_body(Request),
)
def validate_request(body: RawBody) -> Validation:
    """Run the checks that submitting runs, and add warnings. Nothing is stored."""
    request = parse_request(load_json(body))
    # Imported on first use: the numerical libraries would slow every start of the API.
    from models.planning import request_warnings

    return Validation(valid=True, errors=[], warnings=request_warnings(request))
