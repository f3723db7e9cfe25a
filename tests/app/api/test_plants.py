import copy
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from models.schema import parse_request
from tests.app.store.fixtures import on_embedded_only
from tests.support.stored_plants import PLANT, TONIGHT

KEY = {"Idempotency-Key": "night-run-1"}


@pytest.fixture
def path(client):
    return client.post("/v1/plants", json=PLANT).headers["Location"]


@pytest.fixture
def tonight(path):
    return {"plant_id": path.rpartition("/")[2], **copy.deepcopy(TONIGHT)}


def faulty_fields(response):
    assert response.status_code == 422, response.text
    return {error["field"] for error in response.json()["errors"]}


def at_once(send, count=8):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(send, range(count)))


def test_every_revision_is_kept_until_the_plant_is_deleted(client):
    created = client.post("/v1/plants", json=PLANT)
    path = created.headers["Location"]
    assert (created.status_code, created.json()["plant"]) == (201, PLANT)
    for name in ("second", "third"):
        replaced = client.put(path, json=PLANT | {"name": name})
    assert (replaced.json()["revision"], replaced.headers["ETag"]) == (3, '"3"')
    assert client.get(path).content == replaced.content
    assert client.get(f"{path}/revisions/1").content == created.content
    first = client.get(f"{path}/revisions?limit=2").json()
    last = client.get(f"{path}/revisions?limit=2&cursor={first['next_cursor']}").json()
    assert [r["name"] for r in first["items"] + last["items"]] == ["third", "second", "Works"]
    assert last["next_cursor"] is None
    assert client.get(f"{path}/revisions/4").json()["code"] == "revision_not_found"

    assert client.delete(path).status_code == 204
    gone = [client.get(path + end) for end in ("", "/revisions", "/revisions/1")]
    gone += [client.put(path, json=PLANT), client.delete(path)]
    assert {response.json()["code"] for response in gone} == {"plant_not_found"}


def test_plants_are_listed_in_pages(client):
    ids = [client.post("/v1/plants", json=PLANT).json()["id"] for _ in range(3)]
    first = client.get("/v1/plants?limit=2").json()
    client.delete(f"/v1/plants/{ids[1]}")
    last = client.get("/v1/plants", params={"cursor": first["next_cursor"]}).json()
    assert [plant["id"] for plant in first["items"] + last["items"]] == ids[::-1]


@on_embedded_only
def test_conditions_are_judged_against_the_newest_revision(client, path):
    client.put(path, json=PLANT)
    for tag, status in {'"1"': 200, '"2"': 304, 'W/"2"': 304, '"1", "2"': 304, "*": 304}.items():
        read = client.get(path, headers={"If-None-Match": tag})
        assert (read.status_code, read.headers["ETag"]) == (status, '"2"')
        assert bool(read.content) == (status == 200)
    failing = [{"If-Match": tag} for tag in ('"1"', 'W/"2"', "2", "")] + [{"If-None-Match": "*"}]
    for headers in failing:
        assert client.put(path, json=PLANT, headers=headers).status_code == 412
        assert client.delete(path, headers=headers).status_code == 412
    assert client.put(path, json=PLANT, headers={"If-Match": '"1", "2"'}).json()["revision"] == 3
    assert client.delete(path, headers={"If-Match": '"3"'}).status_code == 204


def test_no_update_is_lost_in_a_race(client, path):
    seen = {"If-Match": client.get(path).headers["ETag"]}
    answers = at_once(lambda n: client.put(path, json=PLANT | {"name": str(n)}, headers=seen))
    assert sorted(answer.status_code for answer in answers) == [200] + [412] * 7
    assert client.get(path).json() == next(a.json() for a in answers if a.is_success)
    unconditional = at_once(lambda _: client.put(path, json=PLANT).json()["revision"])
    assert sorted(unconditional) == list(range(3, 11))


@on_embedded_only
def test_a_faulty_plant_is_refused_with_all_its_faults(client):
    plant = copy.deepcopy(PLANT) | {"periods": ["May"]}
    plant["products"][0] |= {"holding_cost": -1, "safety_stock": 5, "demand": [1, 2]}
    plant["products"][1] |= {"demand": [1, 2, 3]}
    plant["machines"][0] |= {"initial_setup": "Bolt", "capacity_minutes": [900, 900]}
    assert faulty_fields(client.post("/v1/plants", json=plant)) == {
        "periods",
        "products[0].holding_cost",
        "products[0].safety_stock_cost",
        "products[1].demand",
        "machines[0].initial_setup",
    }
    assert client.get("/v1/plants").json()["items"] == []


def test_a_job_keeps_its_input_whatever_happens_to_the_plant(client, path, tonight):
    job = client.post("/v1/jobs", json=tonight, headers=KEY).json()
    assert (job["plant_id"], job["plant_revision"]) == (tonight["plant_id"], 1)
    whole = PLANT | {
        "periods": TONIGHT["periods"],
        "products": [p | TONIGHT["products"][p["id"]] for p in PLANT["products"]],
        "machines": [PLANT["machines"][0] | {"initial_setup": "007"}],
    }
    for change in (
        lambda: client.put(path, json=PLANT | {"warehouse_capacity": 500}),
        lambda: client.put(path, json=PLANT | {"warehouse_capacity": [1] * 9}),
        lambda: client.delete(path),
    ):
        assert change().is_success
        retry = client.post("/v1/jobs", json=tonight, headers=KEY)
        assert (retry.status_code, retry.json()) == (202, job)
        kept = client.get(f"{retry.headers['Location']}/request").json()
        assert parse_request(kept) == parse_request(whole)
    other = client.post("/v1/jobs", json=tonight | {"name": "other"}, headers=KEY)
    assert other.json()["code"] == "idempotency_key_reused"


@on_embedded_only
def test_todays_figures_replace_the_stored_ones(client, path, tonight):
    plant = copy.deepcopy(PLANT) | {"scenarios": {"history": {"007": [1, 2], "Nut": [3, 4]}}}
    plant["products"][0] |= {"initial_backorder": 9, "blocked_periods": ["2026-W50", "2027-W02"]}
    plant["machines"][0]["pinned_sequences"] = {"2026-W50": ["Nut"]}
    client.put(path, json=plant)
    job = client.post("/v1/jobs", json=tonight | {"options": {"relative_gap": 0.1}}).json()
    merged = parse_request(client.get(f"/v1/jobs/{job['id']}/request").json())
    first = merged.products[0]
    assert (first.initial_backorder, first.blocked_periods) == (0, ["2027-W02"])
    assert (merged.scenarios.history, merged.machines[0].pinned_sequences) == ({"Nut": [3, 4]}, {})
    assert (merged.options.relative_gap, merged.options.time_limit_seconds) == (0.1, 20)
    pinned = client.post("/v1/jobs", json=tonight | {"plant_revision": 1}).json()
    assert (job["plant_revision"], pinned["plant_revision"]) == (2, 1)


@on_embedded_only
@pytest.mark.parametrize("route", ["/v1/jobs", "/v1/validate"])
def test_faults_are_named_as_they_were_sent(client, tonight, route):
    def faults(**changes):
        return faulty_fields(client.post(route, json=tonight | changes))

    assert client.post(route, json=tonight).is_success
    assert faults(plant_id=str(uuid.uuid4())) == faults(plant_id="works") == {"plant_id"}
    assert faults(plant_revision=2) == {"plant_revision"}
    assert faults(products=[], period=[]) == {"products", "period"}
    assert faults(
        products={"007": {"firm_orders": [1], "stock": 1}, "7": {}},
        machines={"Press": {"initial_setup": "Bolt"}},
    ) == {
        "products.007.firm_orders",
        "products.007.stock",
        "products.7",
        "products.Nut.demand",
        "machines.Press.initial_setup",
    }


def test_of_two_bodies_that_race_with_one_key_only_one_is_taken(client, tonight):
    bodies = [tonight | {"name": name} for name in "ab"]
    answers = at_once(lambda n: client.post("/v1/jobs", json=bodies[n % 2], headers=KEY).json())
    (job,) = client.get("/v1/jobs").json()["items"]
    winner = "ab".index(job["name"])
    assert {answer["id"] for answer in answers[winner::2]} == {job["id"]}
    assert {answer["code"] for answer in answers[1 - winner :: 2]} == {"idempotency_key_reused"}


def test_jobs_are_found_by_their_reference(client, tonight):
    ids = [
        client.post("/v1/jobs", json=tonight | {"external_ref": ref}).json()["id"]
        for ref in ("MRP/1", "MRP/10", "MRP/1", None)
    ]
    query = {"external_ref": "MRP/1", "limit": 1}
    first = client.get("/v1/jobs", params=query).json()
    last = client.get("/v1/jobs", params=query | {"cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + last["items"]] == [ids[2], ids[0]]
    assert last["next_cursor"] is None
    assert faulty_fields(client.get("/v1/jobs?external_ref=%00")) == {"external_ref"}


def test_a_stored_calendar_is_planned_from_the_job_s_start(client):
    shifts = [{"days": ["mon", "tue"], "start": "06:00", "end": "14:00"}]
    press = PLANT["machines"][0] | {"calendar": {"shifts": shifts}}
    del press["capacity_minutes"]
    plant = PLANT | {"time_zone": "Europe/Berlin", "machines": [press]}
    assert faulty_fields(client.post("/v1/plants", json=plant | {"time_zone": "Mars"})) == {
        "time_zone"
    }
    job = {"plant_id": client.post("/v1/plants", json=plant).json()["id"], **TONIGHT}

    def request_for(**fields):
        created = client.post("/v1/jobs", json=job | fields)
        return client.get(f"{created.headers['Location']}/request").json()

    request = request_for(starts_at="2027-01-05T08:00")
    assert (request["time_zone"], request["starts_at"]) == ("Europe/Berlin", "2027-01-05T08:00")
    assert request["machines"][0]["calendar"]["shifts"] == shifts
    request = request_for(time_zone="Asia/Tokyo", machines={"Press": {"capacity_minutes": 5}})
    assert (request["time_zone"], request["machines"][0].get("calendar")) == ("Asia/Tokyo", None)
    late = client.post("/v1/jobs", json=job | {"starts_at": "2027-01-11T08:00"})
    assert faulty_fields(late) == {"starts_at"}
