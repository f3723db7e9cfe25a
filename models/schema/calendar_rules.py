"""Rules for calendars, the time zone and `starts_at` that span several fields."""

from collections.abc import Iterator

from models.schema.document import Node
from models.schema.errors import FieldError


def calendar_errors(request: Node) -> Iterator[FieldError]:
    for machine in request["machines"].elements():
        if machine.mapping and not (machine["capacity_minutes"].given or machine["calendar"].given):
            yield machine["capacity_minutes"].error("is required unless there is a `calendar`")
