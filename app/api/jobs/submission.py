"""What every route that makes a job has in common."""

import hashlib
import json
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import BackgroundTasks, Depends, Header, Request, Response

from app.api.jobs.schemas import Job
from app.api.jobs.service import describe
from app.http.dependencies import UsesServices
from app.http.descriptions import problem_responses
from app.http.problems import BodyTooLarge, InvalidInput, KeyReused, QueueFull
from app.http.root_path import route_path
from app.store.jobs import PLAN_KIND, Idempotency, IdempotencyKeyReused, NewJob, TooManyWaiting
from app.store.tables import JobRow
from models import schema

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        description="Makes a retry safe: the same key and request return the first job. "
        "Up to 255 printable ASCII characters.",
        pattern=r"^[ -~]{1,255}$",
    ),
]
SUBMISSION_RESPONSES: dict[int | str, dict[str, Any]] = {
    202: {
        "description": "The job is stored, and will run.",
        "headers": {"Location": {"description": "The job's path.", "schema": {"type": "string"}}},
    },
    **problem_responses(BodyTooLarge, InvalidInput, KeyReused, QueueFull),
}


@dataclass
class Submission:
    services: UsesServices
    request: Request
    response: Response
    after_response: BackgroundTasks
    idempotency_key: IdempotencyKey = None

    def submit_plan(
        self, plan: schema.Request, body: object, plant_id: str | None, plant_revision: int | None
    ) -> Job:
        new = NewJob(
            kind=PLAN_KIND,
            document=plan.model_dump_json(exclude_unset=True),
            time_limit_seconds=plan.options.most_seconds(),
            name=plan.name,
            external_ref=plan.external_ref,
            plant_id=plant_id,
            plant_revision=plant_revision,
        )
        return self.submit(new, body)

    def submit(self, new: NewJob, body: object) -> Job:
        """Store the job, and tell the workers once the client has its answer."""
        if self.idempotency_key:
            new = replace(new, idempotency=Idempotency(self.idempotency_key, self._digest(body)))
        try:
            row, is_new = self.services.jobs.create(new)
        except IdempotencyKeyReused:
            raise KeyReused from None
        except TooManyWaiting:
            raise QueueFull("Too many jobs are waiting. Try later, or cancel some.") from None
        if is_new and new.chunk_seconds:
            self.after_response.add_task(self.services.dispatcher.send_chunks)
        elif is_new:
            self.after_response.add_task(self.services.dispatcher.send_new, row.id)
        return self._accepted(row)

    def repeated(self, body: object) -> Job | None:
        """The job that this key and body have already made, if any."""
        if not self.idempotency_key:
            return None
        idempotency = Idempotency(self.idempotency_key, self._digest(body))
        try:
            row = self.services.jobs.find_repeat(idempotency)
        except IdempotencyKeyReused:
            raise KeyReused from None
        return None if row is None else self._accepted(row)

    def _accepted(self, row: JobRow) -> Job:
        self.response.headers["Location"] = self.request.app.url_path_for("get_job", job_id=row.id)
        return describe(self.services.jobs, [row])[0]

    def _digest(self, body: object) -> str:
        """Equal for bodies to one route that differ only in spacing and in the order of keys."""
        text = json.dumps([route_path(self.request.scope), body], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()


Submits = Annotated[Submission, Depends()]
