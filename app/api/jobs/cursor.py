"""A place in the job list. Unlike an offset, it stays put as jobs come and go."""

import uuid
from datetime import UTC, datetime

from app.api.problems import InvalidInput
from app.store.tables import JobRow
from models.schema import FieldError

_TIME_FORMAT = "%Y%m%d%H%M%S%f"


def encode_cursor(job: JobRow) -> str:
    return f"{job.created_at:{_TIME_FORMAT}}_{job.id}"


def decode_cursor(cursor: str) -> tuple[datetime, str]:
    time, _, job_id = cursor.partition("_")
    try:
        return datetime.strptime(time, _TIME_FORMAT).replace(tzinfo=UTC), str(uuid.UUID(job_id))
    except ValueError:
        fault = FieldError(field="cursor", message="Use the `next_cursor` of an earlier page.")
        raise InvalidInput([fault]) from None
