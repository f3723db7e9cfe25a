"""Clients and databases of every recorded release still work."""

from importlib.metadata import version

import jsonschema_rs
import pytest

from app.api import create_app
from app.settings import Settings
from app.store.migrate import upgrade
from tests.app.api.clients import bearer, local_client
from tests.compatibility.breaking_changes import breaking_changes
from tests.compatibility.dumps import restore
from tests.compatibility.releases import RELEASES
from tests.end_to_end.client import Service
from tests.support.waiting import wait_for
from tests.worker.running import solving_jobs

every_release = pytest.mark.parametrize("release", RELEASES, ids=str)


def without_additions(answer, recorded):
    if isinstance(answer, dict) and isinstance(recorded, dict):
        return {k: without_additions(v, recorded[k]) for k, v in answer.items() if k in recorded}
    if isinstance(answer, list) and isinstance(recorded, list) and len(answer) == len(recorded):
        return list(map(without_additions, answer, recorded))
    return answer


def test_this_version_is_recorded():
    assert version("lotwise") in map(str, RELEASES), "Run python -m tests.compatibility.record"


@every_release
def test_the_api_keeps_its_promises(release, tmp_path):
    app = create_app(Settings.from_env({"LOTWISE_DATA_DIR": str(tmp_path)}))
    assert breaking_changes(release.openapi, app.openapi()) == []


@pytest.fixture
def ask(release, environment, sandbox):
    """Sends a request to a service on the release's database, which it has migrated."""
    settings = Settings.from_env(environment)
    restore(release.folder, settings.database_url)
    if settings.embedded:
        yield Service(sandbox, settings=environment, key=release.key).request
        return
    upgrade(settings)
    with local_client(settings) as client, solving_jobs(settings):
        client.headers.update(bearer(release.key))
        yield client.request


@every_release
def test_a_stored_database_is_migrated_and_served_whole(release, ask):
    assert ask("GET", release.plan, headers={"Authorization": ""}).status_code == 401
    assert release.plan in release.answers
    for path, recorded in release.answers.items():
        assert without_additions(ask("GET", path).json(), recorded) == recorded
    # Results are served as they were stored, so they must fit today's description of them.
    openapi = ask("GET", "/openapi.json").json()
    described = openapi["paths"]["/v1/jobs/{job_id}/result"]["get"]["responses"]["200"]["content"]
    schema = described["application/json"]["schema"] | {"components": openapi["components"]}
    for job in (release.plan, release.analysis):
        jsonschema_rs.validate(schema, ask("GET", f"{job}/result").json())
        assert ask("GET", f"{job}/result.xlsx").content.startswith(b"PK")
    assert "007" in ask("GET", f"{release.plan}/result.csv").text
    repeat = ask("POST", "/v1/jobs", json=release.plant(), headers={"Idempotency-Key": "1"})
    assert repeat.headers["Location"] == release.plan

    stock = {product["id"]: {"initial_inventory": 10} for product in release.plant()["products"]}
    update = {"freeze_periods": 1, "products": stock}
    replanned = ask("POST", f"{release.plan}/replan", json=update)
    job = replanned.headers["Location"]
    wait_for(lambda: ask("GET", job).json()["finished_at"], "the new plan", seconds=120)
    assert ask("GET", job).json()["status"] == "succeeded"
    schedule = ask("GET", f"{job}/result").json()["schedule"]
    assert schedule["Press"][0] == release.answers[f"{release.plan}/result"]["schedule"]["Press"][1]
