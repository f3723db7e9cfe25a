"""The route that tells callers what they may do."""

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from app.http.descriptions import problem_responses
from app.store.tables import KeyRow

router = APIRouter(tags=["access"])


class Access(BaseModel):
    """What the caller may do."""

    key_name: str | None = Field(description="The key's name; null while the service has no keys.")
    read_only: bool = Field(description="If true, jobs cannot be started, canceled or deleted.")


@router.get("/v1/access", summary="Check a key", responses=problem_responses())
async def get_access(request: Request) -> Access:
    """Return the name and the rights of the key that was sent."""
    key: KeyRow | None = request.state.key
    if key is None:
        return Access(key_name=None, read_only=False)
    return Access(key_name=key.name, read_only=key.read_only)
