"""The liveness and readiness routes."""

from typing import Literal

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from app.api.health.probes import Probes
from app.http.descriptions import problem_responses
from app.http.problems import Unavailable
from models.schema import FieldError

router = APIRouter(tags=["health"])


class Health(BaseModel):
    """A passed probe."""

    status: Literal["ok"] = Field(description="Always `ok`.")


@router.get("/healthz", summary="Is the API alive?")
async def check_liveness() -> Health:
    """Answer while the process serves requests, whatever the state of database and broker."""
    return Health(status="ok")


@router.get("/readyz", summary="Can it take jobs?", responses=problem_responses(Unavailable))
async def check_readiness(request: Request) -> Health:
    """Check the database and the broker. In a 503, `errors` names each part that is down."""
    probes: Probes = request.app.state.probes
    faults = await probes.faults()
    errors = [FieldError(field=part, message=fault) for part, fault in faults.items() if fault]
    if errors:
        raise Unavailable(" ".join(error.message for error in errors), errors)
    return Health(status="ok")
