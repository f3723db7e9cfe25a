"""When a job's machines work. A result has only the times at which its orders start and end."""

from datetime import date
from typing import Annotated

from pydantic import BaseModel

from app.http.dependencies import UsesServices
from app.http.ids import id_in_path
from app.http.problems import JobNotFound
from models.plant.shifts import rosters
from models.schema import load_json, parse_request
from models.schema.document import Node
from models.schema.local_time import Zone


class WorkingTime(BaseModel):
    """All times are local. Without a calendar, both lists are empty."""

    time_zone: str
    starts_at: str | None
    periods: list[tuple[date, date]]
    """Each one's first and last day."""
    machines: dict[str, list[tuple[str, str]]]
    """The start and end of every stretch of regular time."""


def get_working_time(
    job_id: Annotated[str, id_in_path("job", JobNotFound)], services: UsesServices
) -> WorkingTime:
    if (stored := services.jobs.request(job_id)) is None:
        raise JobNotFound
    # An analysis holds its request beside its settings.
    document = Node(load_json(stored.encode()))
    request = parse_request(document["request"].value or document.value)
    zone, (spans, by_machine) = Zone(request.time_zone), rosters(request)
    return WorkingTime(
        time_zone=request.time_zone,
        starts_at=request.starts_at and zone.local(request.starts_at).isoformat(),
        periods=spans,
        machines={
            request.machines[index].id: [
                (zone.text(start), zone.text(end))
                for span in spans
                for start, end in roster.regular(span)
            ]
            for index, roster in by_machine.items()
        },
    )
