from tests.app.store.fixtures import on_embedded_only


@on_embedded_only
def test_validation_warns_and_stores_nothing(client, plant):
    plant["products"][0]["demand"] = 1_000_000
    findings = client.post("/v1/validate", json=plant).json()
    assert (findings["valid"], findings["errors"]) == (True, [])
    assert any("capacity" in warning["code"] for warning in findings["warnings"])
    assert client.get("/v1/jobs").json()["items"] == []
