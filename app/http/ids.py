"""Reads the ids of jobs, plants and webhooks, which are UUIDs."""

import uuid
from typing import Annotated, Any

from fastapi import Depends, Path

from app.http.problems import NotFound


def stored_id(text: str) -> str | None:
    """The id as the database spells it, or None if nothing can have it."""
    try:
        return str(uuid.UUID(text))
    except ValueError:
        return None


def id_in_path(noun: str, not_found: type[NotFound]) -> Any:
    """The dependency that reads `{job_id}` for the noun `job`."""
    parameter = Path(alias=f"{noun}_id", description=f"The {noun}'s `id`.")

    async def read(text: Annotated[str, parameter]) -> str:
        if found := stored_id(text):
            return found
        raise not_found

    return Depends(read)
