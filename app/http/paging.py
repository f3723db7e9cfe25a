"""Pages of a list. Unlike an offset, a cursor stays put as entries come and go."""

import uuid
from datetime import UTC, datetime
from typing import Annotated

from fastapi import Query
from pydantic import Field

from app.http.problems import InvalidInput
from app.store.tables import JobRow, PlantRow
from models.schema import FieldError

CURSOR_HELP = "The previous page's `next_cursor`."
Cursor = Annotated[str | None, Query(description=CURSOR_HELP)]
NextCursor = Annotated[
    str | None, Field(description="Pass it as `cursor` for the next page; null on the last page.")
]

_TIME_FORMAT = "%Y%m%d%H%M%S%f"


def encode_cursor(row: JobRow | PlantRow) -> str:
    return f"{row.created_at:{_TIME_FORMAT}}_{row.id}"


def decode_cursor(cursor: str) -> tuple[datetime, str]:
    time, _, row_id = cursor.partition("_")
    try:
        return datetime.strptime(time, _TIME_FORMAT).replace(tzinfo=UTC), str(uuid.UUID(row_id))
    except ValueError:
        fault = FieldError(field="cursor", message="Use the `next_cursor` of an earlier page.")
        raise InvalidInput([fault]) from None
