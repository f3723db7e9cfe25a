import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.store.leases import LeaseLost
from models.schema import Progress, parse_request
from tests.app.store.fixtures import add_job, plan_document

KEY = {"Idempotency-Key": "night-run-1"}


def test_a_submitted_job_is_stored_and_sent(client, plant, queue, leases):
    plant["external_ref"] = "MO-0042"
    response = client.post("/v1/jobs", json=plant)
    job = response.json()
    assert response.status_code == 202
    assert (job["status"], job["kind"], job["external_ref"]) == ("queued", "plan", "MO-0042")
    assert client.get(response.headers["Location"]).json() == job
    assert queue.depth() == 1
    assert parse_request(json.loads(leases.claim(job["id"]).document)) == parse_request(plant)


def test_a_repeat_with_the_same_key_returns_the_same_job(client, plant, queue):
    first = client.post("/v1/jobs", json=plant, headers=KEY)
    reformatted = json.dumps(plant, indent=3, sort_keys=True)
    second = client.post("/v1/jobs", content=reformatted, headers=KEY)
    assert (second.status_code, second.json()) == (202, first.json())
    assert queue.depth() == 1


def test_racing_repeats_make_one_job(client, plant):
    with ThreadPoolExecutor(8) as pool:
        posts = [pool.submit(client.post, "/v1/jobs", json=plant, headers=KEY) for _ in range(8)]
    (stored,) = client.get("/v1/jobs").json()["items"]
    assert {post.result().json()["id"] for post in posts} == {stored["id"]}


def test_a_key_cannot_be_reused_for_another_request(client, plant):
    client.post("/v1/jobs", json=plant, headers=KEY)
    response = client.post("/v1/jobs", json={**plant, "name": "other"}, headers=KEY)
    assert (response.status_code, response.json()["code"]) == (422, "idempotency_key_reused")


def test_paging_is_not_disturbed_by_new_and_deleted_jobs(client, jobs):
    newest_first = [add_job(jobs) for _ in range(6)][::-1]
    seen, query = [], {"limit": 2}
    for _ in range(3):
        page = client.get("/v1/jobs", params=query).json()
        seen += [job["id"] for job in page["items"]]
        query["cursor"] = page["next_cursor"]
        add_job(jobs)
        jobs.delete(seen[-1])
    assert seen == newest_first
    assert query["cursor"] is None


def test_the_list_filters_by_status(client, jobs, leases):
    add_job(jobs)
    running = leases.claim(add_job(jobs)).job_id
    items = client.get("/v1/jobs", params={"status": "running"}).json()["items"]
    assert [job["id"] for job in items] == [running]


def test_a_running_job_shows_progress_and_its_best_plan(client, jobs, leases):
    lease = leases.claim(add_job(jobs))
    path = f"/v1/jobs/{lease.job_id}"
    assert client.get(f"{path}/result").status_code == 409
    progress = Progress(best_cost=20, lower_bound=15, gap=0.25, elapsed_seconds=3)
    leases.renew(lease, progress, plan_document(20))
    job = client.get(path).json()
    assert (job["progress"], job["has_result"]) == (progress.model_dump(), True)
    assert client.get(f"{path}/result").json()["stop_reason"] == "running"


def test_a_canceled_queued_job_never_runs(client, jobs, leases):
    job_id = add_job(jobs)
    job = client.post(f"/v1/jobs/{job_id}/cancel").json()
    assert job["status"] == "canceled"
    assert leases.claim(job_id) is None
    assert client.post(f"/v1/jobs/{job_id}/cancel").json() == job
    assert "canceled" in client.get(f"/v1/jobs/{job_id}/result").json()["detail"]


def test_a_cancel_does_not_depend_on_the_worker(client, jobs, leases, monkeypatch):
    monkeypatch.setattr("app.api.jobs.service._WAIT_FOR_WORKER_SECONDS", 0.1)
    lease = leases.claim(add_job(jobs))
    leases.renew(lease, best_so_far=plan_document(20))
    assert client.post(f"/v1/jobs/{lease.job_id}/cancel").json()["status"] == "canceled"
    assert client.get(f"/v1/jobs/{lease.job_id}/result").json()["stop_reason"] == "canceled"
    with pytest.raises(LeaseLost):
        leases.renew(lease)


def test_a_deleted_job_is_gone(client, jobs):
    path = f"/v1/jobs/{add_job(jobs)}"
    assert client.delete(path).status_code == 204
    assert client.get(path).status_code == 404
