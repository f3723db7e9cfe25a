"""What the endpoints are given: the stores, the queue and the request's body."""

from typing import Annotated

from fastapi import Depends, Request
from starlette.requests import ClientDisconnect

from app.http.problems import BodyTooLarge, IncompleteBody
from app.queue.client import JobQueue
from app.queue.dispatch import Dispatcher
from app.settings import Settings
from app.store.database import Database
from app.store.jobs import JobStore
from app.store.keys import KeyStore
from app.store.plants import PlantStore
from models.schema import MAX_BODY_BYTES


class Services:
    """The connections that all requests share."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings.database_url)
        self.queue = JobQueue(settings)
        self.jobs = JobStore(self.database, settings.max_queued_jobs)
        self.keys = KeyStore(self.database)
        self.plants = PlantStore(self.database)
        self.dispatcher = Dispatcher(self.database, self.queue, settings)

    def close(self) -> None:
        self.queue.close()
        self.database.close()


async def _services(request: Request) -> Services:
    services: Services = request.app.state.services
    return services


async def _limited_body(request: Request) -> bytes:
    """Read the body, and stop as soon as it is known to be too large."""
    too_large = BodyTooLarge(f"The body may have at most {MAX_BODY_BYTES:,} bytes.")
    declared = request.headers.get("content-length", "")
    # int() would raise on thousands of digits.
    if declared.isdecimal() and float(declared) > MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            if len(body) + len(chunk) > MAX_BODY_BYTES:
                raise too_large
            body += chunk
    except ClientDisconnect:
        raise IncompleteBody("The connection closed before the body was complete.") from None
    return bytes(body)


UsesServices = Annotated[Services, Depends(_services)]
RawBody = Annotated[bytes, Depends(_limited_body)]
