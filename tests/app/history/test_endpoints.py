from tests.app.history.test_tables import EXPECTED, LINES
from tests.app.store.fixtures import on_embedded_only

pytestmark = on_embedded_only


def post(client, text, **query):
    return client.post("/v1/history", files={"files": ("sales.csv", text)}, params=query)


def test_the_proposal_fits_into_a_request(client, plant):
    proposal = post(client, LINES, horizon=12, first_period="2027-06").json()
    assert {product["id"]: product["history"] for product in proposal["products"]} == EXPECTED
    assert (proposal["periods"][0], len(proposal["periods"])) == ("2027-06", 12)
    for own, proposed in zip(plant["products"], proposal["products"], strict=False):
        own["demand"] = proposed["demand"]
    plant["scenarios"] = {"correlation": proposal["correlation"]}
    assert client.post("/v1/validate", json=plant).status_code == 200


def test_faults_name_the_cell_or_the_option(client):
    for response, field in (
        (post(client, LINES + "B,2027-03,many\n"), "sales!C7"),
        (post(client, LINES, period="day"), "period"),
        (post(client, LINES, horizon=0), "horizon"),
    ):
        assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)
