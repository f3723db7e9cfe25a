"""The validation route."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.api.plants.requests import resolve_request
from app.http.dependencies import UsesServices
from app.http.descriptions import problem_responses
from app.http.documents import RequestDocument, any_request_body
from app.http.problems import BodyTooLarge, InvalidInput
from models.schema import FieldError, PlanWarning
from models.schema.plants import PlantJob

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
    openapi_extra=any_request_body(PlantJob),
)
def validate_request(document: RequestDocument, services: UsesServices) -> Validation:
    """Run the checks that submitting runs, and add warnings. Nothing is stored."""
    request = resolve_request(services.plants, document).request
    # Imported on first use: the numerical libraries would slow every start of the API.
    from models.planning import request_warnings

    return Validation(valid=True, errors=[], warnings=request_warnings(request))
