"""The API in the test's own process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import uvicorn
from fastapi import FastAPI
from fastapi.testclient import TestClient

from app.api import create_app
from app.cli.serving.listener import listen
from app.settings import Settings


@cache
def _lender() -> FastAPI:
    return create_app(Settings.from_env({"LOTWISE_BROKER_URL": "redis://never-asked.invalid"}))


def openapi_document() -> dict[str, Any]:
    return _lender().openapi()


def _new_app(settings: Settings) -> FastAPI:
    """Routes and their document are slow to prepare and hold no state, so all apps share them."""
    app = create_app(settings)
    app.router.routes[:] = _lender().router.routes
    return app


def local_client(settings: Settings, address: str = "127.0.0.1") -> TestClient:
    """Calls the API directly, which takes `address` for the client's."""
    return TestClient(_new_app(settings), "http://127.0.0.1:8000", client=(address, 50000))


@contextmanager
def serving(settings: Settings) -> Iterator[str]:
    """Yields the URL of a real server on loopback, with no worker."""
    server = uvicorn.Server(uvicorn.Config(_new_app(settings), log_config=None, access_log=False))
    with listen("127.0.0.1", 0) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def bearer(key: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {key}"}
