"""The liveness and readiness routes."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.api.dependencies import UsesServices
from app.api.openapi import problem_responses
from app.api.problems import Unavailable
from app.queue.client import BrokerUnavailable, JobQueue
from app.store.database import Database, DatabaseUnavailable
from app.store.migrate import is_migrated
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
def check_readiness(services: UsesServices) -> Health:
    """Check the database and the broker. In a 503, `errors` names each part that is down."""
    faults = {
        "database": _database_fault(services.database),
        "broker": _broker_fault(services.queue),
    }
    errors = [FieldError(field=part, message=fault) for part, fault in faults.items() if fault]
    if errors:
        raise Unavailable(" ".join(error.message for error in errors), errors)
    return Health(status="ok")


def _database_fault(database: Database) -> str | None:
    try:
        if is_migrated(database):
            return None
    except DatabaseUnavailable:
        return "The database cannot be reached."
    return "The database's tables do not match this version. Run `lotwise migrate`."


def _broker_fault(queue: JobQueue) -> str | None:
    try:
        queue.depth()
    except BrokerUnavailable:
        return "The broker cannot be reached."
    return None
