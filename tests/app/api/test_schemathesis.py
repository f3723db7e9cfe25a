"""Generated requests, valid and not, against a real server whose database has finished jobs."""

import re
import sys

import httpx
import pytest

from tests.app.api.clients import serving
from tests.support.stored_plants import PLANT

# Its command, with the garbage collector held back, which would take a good part of the run.
SCHEMATHESIS = """
import gc
gc.set_threshold(100_000)
from schemathesis.cli import schemathesis
schemathesis()
"""
CONFIG = """
generation.max-examples = 8

[dictionaries.jobs]
values = ["{plan}", "{analysis}"]

[dictionaries.plants]
values = ["{plant}"]

# Whole plants are slow to generate, and these routes read them as /v1/jobs does.
[[operations]]
include-path-regex = "^/v1/(analyses|workbook)"
generation.max-examples = 2

[[operations]]
include-path-regex = "job_id"
exclude-method = "DELETE"
parameters = {{ job_id = {{ dictionary = "jobs", probability = 0.8 }} }}

[[operations]]
include-path-regex = "plant_id"
exclude-method = "DELETE"
parameters = {{ plant_id = {{ dictionary = "plants", probability = 0.8 }} }}

[[operations]]
include-path-regex = "^/v1/plants"
include-method = ["POST", "PUT"]
generation.max-examples = 2
"""
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)


@pytest.fixture
def url(stored_release, settings):
    """With no worker, the generated plants are stored and not solved."""
    with serving(settings) as url:
        yield url


@pytest.mark.parametrize(
    ("environment", "seed"), [("embedded", 1), ("servers", 2)], indirect=["environment"]
)
def test_no_request_gives_a_500_or_an_undocumented_answer(url, sandbox, stored_release, seed):
    authorization = f"Bearer {stored_release.key}"
    with httpx.Client(base_url=url, headers={"Authorization": authorization}, timeout=120) as http:
        assert http.get(stored_release.plan).is_success
        plant = http.post("/v1/plants", json=PLANT)
    jobs = {kind: getattr(stored_release, kind).split("/")[-1] for kind in ("plan", "analysis")}
    (sandbox.directory / "schemathesis.toml").write_text(
        CONFIG.format(**jobs, plant=plant.json()["id"])
    )

    command = [
        *(sys.executable, "-c", SCHEMATHESIS, "run", f"{url}/openapi.json"),
        *(f"--header=Authorization: {authorization}", "--request-timeout=120"),
        *(f"--seed={seed}", "--phases=examples,fuzzing", "--mode=all"),
        *(f"--checks={','.join(CHECKS)}", "--suppress-health-check=all", "--no-shrink"),
    ]
    exit_code = sandbox.start(command, "schemathesis").wait(timeout=1200)

    report = sandbox.read("schemathesis.out")
    assert exit_code == 0, report[-6000:]
    assert int(re.search(r"(\d+) generated", report)[1]) > 100, report[-6000:]
