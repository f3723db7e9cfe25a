"""Fixtures for real servers and a real browser. A missing one fails the test; it never skips."""

from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Page, sync_playwright

from models.planning import prepare
from tests.support import binaries
from tests.support.commands import Sandbox
from tests.support.servers import PostgresServer, RedisServer

CHROMIUM_OFFLINE_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]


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


@pytest.fixture
def browser_page() -> Iterator[Page]:
    with sync_playwright() as playwright:
        program = binaries.find_chromium(playwright.chromium)
        if program is None:
            pytest.fail(f"No Chromium was found. {binaries.PROVISION_HINT}")
        browser = playwright.chromium.launch(executable_path=program, args=CHROMIUM_OFFLINE_FLAGS)
        yield browser.new_page()
        browser.close()


@pytest.fixture
def sandbox(tmp_path: Path) -> Iterator[Sandbox]:
    sandbox = Sandbox(tmp_path)
    yield sandbox
    sandbox.close()
