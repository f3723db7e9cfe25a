"""Clients and databases of every recorded release still work."""

from importlib.metadata import version

import jsonschema_rs
import pytest

from app.api import create_app
from app.settings import Settings
from tests.compatibility.breaking_changes import breaking_changes
from tests.compatibility.dumps import restore
from tests.compatibility.releases import RELEASES
from tests.end_to_end.client import Service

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


@every_release
@pytest.mark.parametrize("database_kind", ["sqlite", "postgres"])
def test_a_stored_database_is_migrated_and_served_whole(release, database_kind, sandbox, request):
    if database_kind == "postgres":
        postgres = request.getfixturevalue("postgres_server")
        sandbox.environment["LOTWISE_DATABASE_URL"] = postgres.create_database()
    restore(release.folder, Settings.from_env(sandbox.environment).database_url)
    service = Service(sandbox, key=release.key)

    assert service.request("GET", release.plan, headers={"Authorization": ""}).status_code == 401
    assert release.plan in release.answers
    for path, recorded in release.answers.items():
        assert without_additions(service.request("GET", path).json(), recorded) == recorded
    # Results are served as they were stored, so they must fit today's description of them.
    openapi = service.request("GET", "/openapi.json").json()
    described = openapi["paths"]["/v1/jobs/{job_id}/result"]["get"]["responses"]["200"]["content"]
    schema = described["application/json"]["schema"] | {"components": openapi["components"]}
    for job in (release.plan, release.analysis):
        jsonschema_rs.validate(schema, service.request("GET", f"{job}/result").json())
        assert service.request("GET", f"{job}/result.xlsx").content.startswith(b"PK")
    assert "007" in service.request("GET", f"{release.plan}/result.csv").text
    repeat = service.request(
        "POST", "/v1/jobs", json=release.plant(), headers={"Idempotency-Key": "1"}
    )
    assert repeat.headers["Location"] == release.plan

    stock = {product["id"]: {"initial_inventory": 10} for product in release.plant()["products"]}
    update = {"freeze_periods": 1, "products": stock}
    replanned = service.request("POST", f"{release.plan}/replan", json=update)
    schedule = service.final_result(replanned.headers["Location"])["schedule"]
    assert schedule["Press"][0] == release.answers[f"{release.plan}/result"]["schedule"]["Press"][1]
