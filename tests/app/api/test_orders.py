import csv
import io
import json
import re

from models.planning import solve
from models.schema import parse_request
from tests.app.plans import mix_and_fill_plan
from tests.app.store.fixtures import add_job, on_embedded_only

pytestmark = on_embedded_only

FORMULA = "=1+1"
REQUEST = {
    "periods": ["2027-02"],
    "products": [
        {"id": name, "holding_cost": 1, "backorder_cost": 9, "firm_orders": units}
        for name, units in (("007", 0), (FORMULA, 50))
    ],
    "machines": [
        {
            "id": "Press",
            "capacity_minutes": 100,
            "minutes_per_unit": {"007": 1, FORMULA: 1},
            "initial_setup": "007",
        }
    ],
}


def test_orders_are_served_once_the_job_has_ended(client, jobs, leases):
    plan = solve(parse_request(REQUEST))
    assert [order.quantity for order in plan.production_orders] == [0, 50]
    lease = leases.claim(add_job(jobs, document=json.dumps(REQUEST)))
    leases.renew(lease, best_so_far=plan.model_dump_json())
    path = f"/v1/jobs/{lease.job_id}/orders"
    assert [client.get(path + end).status_code for end in ("", ".csv")] == [409, 409]

    jobs.force_cancel(lease.job_id)
    (order,) = client.get(path).json()["items"]
    assert (order["product"], order["quantity"]) == (FORMULA, 50)
    assert (order["start_date"], order["end_date"]) == ("2027-02-01", "2027-02-14")
    (row,) = csv.DictReader(io.StringIO(client.get(f"{path}.csv").content.decode("utf-8-sig")))
    assert list(row) == list(order)
    assert (row["id"], row["product"], row["end_date"]) == (order["id"], "'=1+1", "2027-02-14")


def test_only_firm_purchases_are_served_as_orders(client, jobs, leases):
    lease = leases.claim(add_job(jobs, document=json.dumps(REQUEST)))
    leases.renew(lease, best_so_far=mix_and_fill_plan().model_dump_json())
    path = f"/v1/jobs/{lease.job_id}"
    assert client.get(f"{path}/purchase-orders.csv").status_code == 409

    jobs.force_cancel(lease.job_id)
    orders = client.get(f"{path}/orders").json()
    assert orders["items"][1]["waits_for"][0]["order_id"] == orders["items"][0]["id"]
    (order,) = orders["purchase_orders"]
    assert (order["product"], order["quantity"], order["order_in"]) == ("Jar", 200, "2027-01")
    firm, every = (
        list(csv.DictReader(client.get(path + end).content.decode("utf-8-sig").splitlines()))
        for end in ("/purchase-orders.csv", "/result.csv?table=purchase_orders")
    )
    assert [list(row) for row in firm] == [list(order)]
    assert [row["firm"] for row in every] == ["yes", "no"]


def test_a_plan_of_an_earlier_release_gets_ids_and_an_analysis_has_no_orders(
    stored_release, client
):
    client.headers["Authorization"] = f"Bearer {stored_release.key}"
    orders = client.get(f"{stored_release.plan}/orders").json()["items"]
    assert orders and all(re.fullmatch("LW-[A-Z2-7]{12}", order["id"]) for order in orders)
    assert client.get(f"{stored_release.analysis}/orders").json()["code"] == "no_result"
