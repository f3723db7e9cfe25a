"""What a proxy or a load balancer needs. A proxy may pass the root path on, or strip it."""

import re

import httpx
import pytest
from playwright.sync_api import expect

from app.settings import Settings, SettingsError
from app.store.keys import KeyStore
from tests.app.api.clients import bearer, local_client, openapi_document, serving
from tests.app.api.test_access import every_route
from tests.app.api.test_metrics import scrape
from tests.app.store.fixtures import add_job, changed, on_embedded_only
from tests.app.store.past_jobs import add_solved_job

pytestmark = on_embedded_only

ROOT = "/tools/lotwise"
either_way = pytest.mark.parametrize("prefix", [ROOT, ""], ids=["passed", "stripped"])


@pytest.fixture
def key(database):
    return KeyStore(database).create("erp")


@pytest.fixture
def proxied(settings, key):
    with local_client(changed(settings, root_path=ROOT)) as client:
        client.headers.update({"Host": "plant.test", "X-Forwarded-Proto": "https"})
        client.follow_redirects = False
        yield client


def test_a_redirect_names_no_scheme_and_no_host(client):
    response = client.get("/v1/jobs/a%3Fb/?x=%26", follow_redirects=False)
    assert (response.status_code, response.headers["Location"]) == (307, "/v1/jobs/a%3Fb?x=%26")


@either_way
def test_every_location_is_under_the_root_path(proxied, prefix, key, plant):
    definition = openapi_document()["paths"]["/v1/plants"]["post"]["requestBody"]
    stored = definition["content"]["application/json"]["example"]
    for route, body in (("/v1/jobs", plant), ("/v1/plants", stored)):
        made = proxied.post(prefix + route, json=body, headers=bearer(key))
        assert made.headers["Location"] == f"{ROOT}{route}/{made.json()['id']}"
        assert proxied.get(made.headers["Location"], headers=bearer(key)).status_code == 200
    assert proxied.get(f"{prefix}/docs/").headers["Location"] == f"{ROOT}/docs"
    assert proxied.get(ROOT).headers["Location"] == f"{ROOT}/"


@either_way
def test_the_docs_are_under_the_root_path(proxied, prefix):
    needed = re.findall(
        r"""(?:href=|src=|url: )["'](/[^"']+)""", proxied.get(f"{prefix}/docs").text
    )
    assert len(needed) == 4
    for path in needed:
        assert path.startswith(ROOT)
        assert proxied.get(prefix + path.removeprefix(ROOT)).status_code == 200
    assert proxied.get(f"{prefix}/openapi.json").json()["servers"] == [{"url": ROOT}]


def test_the_root_path_opens_no_route_and_closes_none(proxied, client):
    for method, _, path in every_route(client):
        expected = client.request(method, path).status_code
        assert proxied.request(method, ROOT + path).status_code == expected, path
        assert proxied.request(method, ROOT + ROOT + path).status_code == 401, path


def test_a_repeat_is_known_after_the_service_has_moved(client, proxied, key, plant):
    headers = {**bearer(key), "Idempotency-Key": "night"}
    first = client.post("/v1/jobs", json=plant, headers=headers).json()
    assert proxied.post(f"{ROOT}/v1/jobs", json=plant, headers=headers).json()["id"] == first["id"]


def test_no_route_can_be_taken_for_the_root_path(client):
    starts = {path.split("/")[1] for _, path, _ in every_route(client)} - {""}
    for start in {*starts, "docs-assets"}:
        with pytest.raises(SettingsError, match="LOTWISE_ROOT_PATH"):
            Settings.from_env({"LOTWISE_ROOT_PATH": f"/{start}"})


def test_the_page_asks_for_nothing_outside_the_root_path(settings, jobs, leases, browser):
    add_solved_job(jobs, leases)
    asked = []
    with serving(changed(settings, root_path=ROOT)) as url, browser.new_page() as page:
        page.set_default_timeout(0)
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{url}{ROOT}#/jobs")
        expect(page.get_by_role("heading", name="Past jobs")).to_be_visible()
    assert f"{url}{ROOT}/v1/access" in asked
    assert [address for address in asked if not address.startswith(url + ROOT)] == []


def test_head_is_get_without_the_body(settings, jobs):
    paths = ("/healthz", "/readyz", "/", "/docs", f"/v1/jobs/{add_job(jobs)}", "/nowhere")
    # One connection, on which a body after HEAD would spoil the next answer.
    with (
        serving(settings) as url,
        httpx.Client(base_url=url, trust_env=False, timeout=None) as http,
    ):
        for path in paths:
            head, get = http.head(path), http.get(path)
            assert head.status_code == get.status_code
            assert head.headers["Content-Length"] == str(len(get.content))
        assert http.head("/v1/validate").status_code == 405
        assert scrape(http)["http_requests_total", "HEAD", "/healthz", "200"] == 1
