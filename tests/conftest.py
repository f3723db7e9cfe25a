"""Fixtures for real servers and a real browser. A missing one fails the test; it never skips."""

from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

from models.planning import prepare
from tests.support import binaries
from tests.support.commands import Sandbox
from tests.support.servers import PostgresServer, RedisServer
from tests.support.waiting import PATIENCE_SECONDS

CHROMIUM_OFFLINE_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
PATIENCE_MILLISECONDS = 1000 * PATIENCE_SECONDS
expect.set_options(timeout=PATIENCE_MILLISECONDS)


@pytest.fixture(scope="session", autouse=True)
def _compiled_kernels() -> None:
    prepare()


@pytest.fixture(scope="session")
def postgres_server() -> Iterator[PostgresServer]:
    with PostgresServer() as server:
        yield server


@pytest.fixture(scope="session")
def redis_server() -> Iterator[RedisServer]:
    with RedisServer() as server:
        yield server


# Not for the session: while Playwright's event loop runs, no test can call `asyncio.run`.
@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        program = binaries.find_chromium(playwright.chromium)
        if program is None:
            pytest.fail(f"No Chromium was found. {binaries.PROVISION_HINT}")
        with playwright.chromium.launch(
            executable_path=program, args=CHROMIUM_OFFLINE_FLAGS, timeout=PATIENCE_MILLISECONDS
        ) as browser:
            yield browser


@pytest.fixture
def browser_page(browser: Browser) -> Iterator[Page]:
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        yield context.new_page()


@pytest.fixture
def sandbox(tmp_path: Path) -> Iterator[Sandbox]:
    sandbox = Sandbox(tmp_path)
    yield sandbox
    sandbox.close()
