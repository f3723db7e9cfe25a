"""Generated requests, valid and not, against a real server whose database has finished jobs."""

import sys

import httpx
import pytest

from tests.support.servers import free_port
from tests.support.stored_plants import PLANT
from tests.support.waiting import wait_for

# With no worker, so that the generated plants are stored and not solved.
SERVE = """
import sys, uvicorn
from app.api import create_app
from app.settings import Settings
uvicorn.run(create_app(Settings.from_env()), port=int(sys.argv[1]), access_log=False)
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


@pytest.mark.parametrize(
    ("environment", "seed"), [("embedded", 1), ("servers", 2)], indirect=["environment"]
)
def test_no_request_gives_a_500_or_an_undocumented_answer(
    sandbox, environment, stored_release, seed
):
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    sandbox.start([sys.executable, "-c", SERVE, str(port)], "api", environment)
    wait_for(lambda: "Uvicorn running" in sandbox.read("api.err"), "the API")
    authorization = f"Bearer {stored_release.key}"
    assert httpx.get(url + stored_release.plan, headers={"Authorization": authorization}).is_success
    jobs = {kind: getattr(stored_release, kind).split("/")[-1] for kind in ("plan", "analysis")}
    plant = httpx.post(f"{url}/v1/plants", json=PLANT, headers={"Authorization": authorization})
    (sandbox.directory / "schemathesis.toml").write_text(
        CONFIG.format(**jobs, plant=plant.json()["id"])
    )

    outcome = sandbox.run(
        *("schemathesis", "run", f"{url}/openapi.json", f"--header=Authorization: {authorization}"),
        *(f"--seed={seed}", "--phases=examples,fuzzing", "--mode=all"),
        *(f"--checks={','.join(CHECKS)}", "--suppress-health-check=all", "--no-shrink"),
    )

    assert outcome.returncode == 0, outcome.stdout[-6000:] + outcome.stderr
