"""Gives every HTTP request a line in the log and a place in the metrics."""

import logging
import re
import time
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from http import HTTPStatus

from fastapi import FastAPI
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.metrics.jobs import JobMetrics
from app.api.metrics.traffic import Traffic
from app.http.ids import stored_id
from app.http.probe import Probe
from app.http.root_path import route_path
from app.logs import job_context
from app.store.database import Database

logger = logging.getLogger("app.api.requests")

_JOB_PATH = re.compile(r"/v1/jobs/([^/]+)")
_PROBES = ("/healthz", "/readyz", "/metrics")
_LONGEST_LOGGED_PATH = 200


def install(app: FastAPI, database: Database) -> None:
    """Call this after adding the access gate, so that its refusals are seen too."""
    app.state.traffic = Traffic()
    app.state.job_metrics = Probe(partial(JobMetrics().read, database))
    app.add_middleware(_Observer, traffic=app.state.traffic)


@dataclass
class _Answer:
    path: str
    # An exception passes through here before it is turned into this status.
    status: int = HTTPStatus.INTERNAL_SERVER_ERROR.value
    location: str | None = None
    is_recorded: bool = False
    began: float = field(default_factory=time.perf_counter)


class _Observer:
    def __init__(self, app: ASGIApp, traffic: Traffic) -> None:
        self._app = app
        self._traffic = traffic

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        answer, contexts = _Answer(route_path(scope)), ExitStack()

        async def send_and_observe(message: Message) -> None:
            if message["type"] == "http.response.start":
                answer.status = int(message["status"])
                if answer.status == HTTPStatus.ACCEPTED:
                    answer.location = Headers(raw=message["headers"]).get("location")
                    # What follows is about the new job, also after the re-plan of an earlier one.
                    contexts.enter_context(job_context(_job_in(answer.location or "")))
            elif not message.get("more_body"):
                # Background tasks run after this, and the client does not wait for them.
                self._record(scope, answer)
            await send(message)

        with job_context(_job_in(answer.path)), contexts:
            try:
                await self._app(scope, receive, send_and_observe)
            finally:
                self._record(scope, answer)

    def _record(self, scope: Scope, answer: _Answer) -> None:
        if answer.is_recorded:
            return
        answer.is_recorded = True
        seconds = time.perf_counter() - answer.began
        route = getattr(scope.get("route"), "path", None)
        self._traffic.record(scope["method"], route, answer.status, seconds)
        _log(scope, answer, seconds)


def _log(scope: Scope, answer: _Answer, seconds: float) -> None:
    """The query, the headers and the body stay out: they may hold keys or a company's data."""
    method, path = scope["method"], answer.path[:_LONGEST_LOGGED_PATH]
    fields = {
        "method": method,
        "path": path,
        "status": answer.status,
        "duration_ms": round(1000 * seconds, 1),
        "client": scope["client"][0] if scope.get("client") else None,
        "location": answer.location,
    }
    if answer.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        level = logging.WARNING
    elif answer.status == HTTPStatus.OK and path in _PROBES:
        level = logging.DEBUG
    else:
        level = logging.INFO
    with job_context(_job_in(path) or _job_in(answer.location or "")):
        logger.log(level, "%s %s %d", method, path, answer.status, extra={"fields": fields})


def _job_in(path: str) -> str | None:
    match = _JOB_PATH.search(path)
    return stored_id(match[1]) if match else None
