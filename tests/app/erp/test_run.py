"""`lotwise erp run`, here and on a server."""

import json
import sys
from threading import Thread

import pytest

from tests.app.erp.odoo_server import OdooServer
from tests.app.erp.plants import small_plant
from tests.end_to_end.client import Service
from tests.support.plants import slow_plant
from tests.support.servers import free_port

NOON = "2099-01-10 12:00:00"


@pytest.fixture
def ids(odoo):
    ids = {code: odoo.data.product(code) for code in ("A", "007")}
    odoo.data.sale(ids["A"], 30, NOON)
    return ids


@pytest.fixture
def run(ids, with_odoo, save):
    def command(*flags, plant=None):
        return with_odoo("run", save(plant or small_plant()), "--start", "2099-01-01", *flags)

    return command


def drafts(odoo) -> list[float]:
    return sorted(row["product_qty"] for row in odoo.data.productions if row["state"] == "draft")


def test_a_run_writes_only_with_apply_and_keeps_its_files(odoo, run, tmp_path):
    assert (json.loads(run().stdout)["counts"]["create"], odoo.writes) == (2, [])
    plan, request = tmp_path / "plan.json", tmp_path / "request.json"
    assert run("--apply", "-o", plan, "--save-request", request).exit_code == 0
    assert drafts(odoo) == [10, 30]
    assert len(json.loads(plan.read_text())["production_orders"]) == 2
    assert json.loads(request.read_text())["options"] == {"work_limit": 60}
    run("--time-limit", 600, "--save-request", request)
    assert json.loads(request.read_text())["options"]["work_limit"] is None


def test_a_draft_confirmed_during_the_solve_is_not_drafted_again(odoo, ids, run):
    stale = odoo.data.production(ids["A"], 25, "lotwise/LW-LASTMONTH", "2098-12-20 00:00:00")

    def confirm_at_the_second_login(method, _):
        if method == "context_get" and odoo.calls.count(("res.users", method)) == 2:
            stale["state"] = "confirmed"

    odoo.before = confirm_at_the_second_login
    report = json.loads(run("--apply").stdout)
    assert (drafts(odoo), report["orders"][-1]["reason"]) == ([5, 10], "confirmed since the pull")
    assert json.loads(run("--apply").stdout)["counts"]["create"] == 0
    assert drafts(odoo) == [5, 10]


def test_purchases_and_shortages_are_listed(odoo, ids, run, monkeypatch):
    odoo.data.bill(ids["A"], (odoo.data.product("R", made=False), 2))
    plant = small_plant()
    plant["products"].append({"id": "R", "purchased": True, "holding_cost": 1, "regular_cost": 1})
    plant["products"][1]["blocked_periods"] = ["2099-01"]
    report = json.loads(run(plant=plant).stdout)
    assert [(row["quantity"], row["firm"]) for row in report["purchases"]][:2] == [
        (60, True),
        (20, False),
    ]
    assert [(row["product"], row["reason"]) for row in report["shortages"]] == [("007", "blocked")]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = run(plant=plant).stdout
    for text in ("Purchase proposals", "2099-02-01 (not firm)", "Shortage: "):
        assert text in shown


def test_a_failed_step_leaves_the_drafts_as_they_are(odoo, ids, run):
    odoo.data.production(ids["A"], 25, "lotwise/LW-LASTMONTH", "2098-12-20 00:00:00")
    assert run("--apply", plant=small_plant() | {"machines": []}).exit_code == 2
    for flags in (("--plant-id", "north"), ("--server", "ftp://x"), ("--save-request", "-")):
        outcome = run("--apply", *flags)
        assert (outcome.exit_code, flags[0] in outcome.stderr) == (2, True)
    outcome = run("--apply", "--server", f"http://127.0.0.1:{free_port()}", "--wait", 1)
    assert (outcome.exit_code, "no answer from" in outcome.stderr) == (1, True)
    odoo.data.groups.clear()
    outcome = run("--apply")
    assert (outcome.exit_code, "cannot see all sales" in outcome.stderr) == (1, True)
    assert odoo.writes == []


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((308, b"", {"Location": "/moved/v1/jobs"}), "redirects to {}/moved/v1/jobs"),
        ((200, b"<html>", {}), "does not answer as a Lotwise server"),
        ((202, b'{"id": "../keys"}', {}), "does not answer as a Lotwise server"),
        ((503, b"<html>", {}), "answered with 503"),
    ],
)
def test_a_server_that_is_not_lotwise_is_named(odoo, run, answer, message):
    with OdooServer() as other:
        other.fixed_answer = answer
        thread = Thread(target=other.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        outcome = run("--apply", "--server", f"{other.url}/lotwise/", "--wait", 1)
        other.shutdown()
        thread.join()
    assert (outcome.exit_code, odoo.writes) == (1, [])
    assert message.format(other.url) in outcome.stderr
    assert set(other.calls) == {("/lotwise/v1/jobs", "POST")}


def test_on_a_server_under_a_path(odoo, ids, run, sandbox, monkeypatch):
    key = sandbox.run("lotwise", "keys", "create", "erp").stdout.strip()
    service = Service(sandbox, settings={"LOTWISE_ROOT_PATH": "/lotwise"}, key=key)
    there = "--apply", "--server", f"http://127.0.0.1:{service.port}/lotwise"
    refused = run(*there)
    assert (refused.exit_code, "LOTWISE_ERP_SERVER_KEY" in refused.stderr) == (1, True)

    monkeypatch.setenv("LOTWISE_ERP_SERVER_KEY", key)
    assert (run(*there).exit_code, drafts(odoo)) == (0, [10, 30])
    odoo.data.sale(ids["A"], 12, NOON)
    odoo.data.production(ids["007"], 4, False, NOON, state="confirmed")
    stored = {name: small_plant()[name] for name in ("products", "machines")}
    plant_id = service.request("POST", "/v1/plants", json=stored).json()["id"]
    assert (run(*there, "--plant-id", plant_id).exit_code, drafts(odoo)) == (0, [6, 42])
    unknown = run(*there, "--plant-id", "north")
    assert (unknown.exit_code, "plant_id" in unknown.stderr) == (2, True)

    written = list(odoo.writes)
    slow = slow_plant() | {"periods": [f"2099-{month:02}" for month in range(1, 13)]}
    odoo.data.product("P0")
    given_up = run(*there, "--wait", 1, plant=slow)
    assert (given_up.exit_code, odoo.writes) == (1, written)
    assert "when the wait was over" in given_up.stderr
    assert service.request("GET", "/v1/jobs").json()["items"][0]["status"] == "canceled"
