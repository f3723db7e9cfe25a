import json

from tests.end_to_end.plans import brake_mean

UPDATE = {
    "freeze_periods": 1,
    "products": {name: {"initial_inventory": 400} for name in ("P1", "P2", "P3")},
}


def test_replanning_over_http(service):
    job = service.submit(brake_mean())
    first = service.final_result(job)
    assert service.request("POST", f"{job}/replan", json={}).status_code == 422
    second = service.final_result(
        service.request("POST", f"{job}/replan", json=UPDATE).headers["Location"]
    )
    assert second["schedule"]["line"][0] == first["schedule"]["line"][1]
    assert {order["period"] for order in second["production_orders"]} == {"2027-02"}
    assert second["changes"]["quantities"]


def test_replanning_and_simulating_from_the_command_line(sandbox):
    (sandbox.directory / "plant.json").write_text(json.dumps(brake_mean()))
    sandbox.run("lotwise", "solve", "plant.json", "-o", "plan.json")
    files = "--plan=plan.json", "--update=-", "--save-request=next.json", "-o", "plan-2.json"
    assert (
        sandbox.run("lotwise", "replan", "plant.json", *files, stdin=json.dumps(UPDATE)).returncode
        == 0
    )
    ran = sandbox.run("lotwise", "simulate", "next.json", "--schedule=plan-2.json", "--paths=2")
    found, plan = json.loads(ran.stdout), json.loads(sandbox.read("plan-2.json"))
    assert list(found["policies"]) == ["recommended", "mean_demand", "safety_buffer", "foresight"]
    assert found["production_orders"] == plan["production_orders"]
