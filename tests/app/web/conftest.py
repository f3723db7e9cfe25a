"""One service for all the page's tests, and a page that fails a test if it misbehaves."""

import re
from collections.abc import Iterator
from contextlib import closing

import pytest
from playwright.sync_api import ConsoleMessage, Page

from tests.app.web.planner import Planner, small_plant
from tests.end_to_end.client import Service
from tests.support.commands import Sandbox
from tests.support.gate import SolverGate

# Chromium logs every refusal by the API, which the page shows to the user.
REFUSAL = re.compile(r"Failed to load resource: .* status of (401|403|404|422)")


@pytest.fixture(scope="package")
def shared_sandbox(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Sandbox]:
    with closing(Sandbox(tmp_path_factory.mktemp("web"))) as sandbox:
        yield sandbox


@pytest.fixture(scope="package")
def gate(shared_sandbox: Sandbox) -> SolverGate:
    return SolverGate(shared_sandbox)


@pytest.fixture(scope="package")
def service(shared_sandbox: Sandbox, gate: SolverGate) -> Service:
    # A second slot would load the solvers a second time for each analysis.
    return Service(shared_sandbox, settings={"LOTWISE_WORKER_CONCURRENCY": "1"})


@pytest.fixture
def held_solvers(gate: SolverGate, small_plan: str) -> Iterator[None]:
    """No job that the test starts can finish. The small plan is solved before that."""
    gate.close()
    yield
    gate.open()


@pytest.fixture(scope="package")
def small_plan(service: Service) -> str:
    """The path of a finished job."""
    job = service.submit(small_plant())
    service.final_result(job)
    return job


@pytest.fixture
def planner(browser_page: Page, service: Service) -> Iterator[Planner]:
    planner, faults = Planner(browser_page, service), []

    def note_error(message: ConsoleMessage) -> None:
        is_refusal = REFUSAL.match(message.text) and "/v1/" in message.location["url"]
        if message.type == "error" and not is_refusal:
            faults.append(message.text)

    def note_foreign(url: str) -> None:
        if not url.removeprefix("blob:").startswith(f"{planner.origin}/"):
            faults.append(f"request to {url}")

    browser_page.on("console", note_error)
    browser_page.on("pageerror", lambda error: faults.append(str(error)))
    browser_page.on("request", lambda request: note_foreign(request.url))
    yield planner
    assert faults == []
