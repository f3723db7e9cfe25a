"""A place in a list of jobs or plants. Unlike an offset, it stays put as they come and go."""

import uuid
from datetime import UTC, datetime

from app.http.problems import InvalidInput
from app.store.tables import JobRow, PlantRow
from models.schema import FieldError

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
