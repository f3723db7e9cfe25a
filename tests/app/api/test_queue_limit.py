from concurrent.futures import ThreadPoolExecutor

import pytest

from app.store.jobs import NewJob
from tests.app.api.clients import local_client
from tests.app.store.fixtures import changed


@pytest.fixture
def client(settings):
    with local_client(changed(settings, max_queued_jobs=2)) as client:
        yield client


def test_a_full_queue_refuses_new_jobs_but_answers_a_repeat(client, jobs, plant):
    def submit(key):
        return client.post("/v1/jobs", json=plant, headers={"Idempotency-Key": key})

    # An analysis counts once, however many chunks it has.
    analysis, _ = jobs.create(NewJob("value", "{}", 1, chunk_seconds=[1] * 5))
    first, refused = submit("first"), submit("second")
    assert (first.status_code, refused.status_code) == (202, 429)
    assert refused.json()["code"] == "queue_full"
    assert int(refused.headers["Retry-After"]) > 0
    assert client.post("/v1/analyses/value", json={"request": plant}).status_code == 429
    assert submit("first").json()["id"] == first.json()["id"]
    client.post(f"/v1/jobs/{analysis.id}/cancel")
    assert submit("second").status_code == 202


def test_simultaneous_submissions_do_not_pass_the_limit(client, plant):
    with ThreadPoolExecutor(8) as pool:
        statuses = pool.map(lambda _: client.post("/v1/jobs", json=plant).status_code, range(8))
    assert sorted(statuses) == [202] * 2 + [429] * 6
    assert len(client.get("/v1/jobs").json()["items"]) == 2
