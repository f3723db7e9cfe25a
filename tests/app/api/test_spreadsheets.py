import csv
import io
from typing import get_args

import pytest
from openpyxl import load_workbook

from app.resources import examples_dir
from app.spreadsheets.results import ResultTable
from app.store.endings import Ending
from app.store.tables import JobStatus
from models.planning import solve
from models.schema import MAX_BODY_BYTES, load_json, parse_request
from tests.app.spreadsheets.plants import PLANT, files, zipped
from tests.app.store.fixtures import add_job, on_embedded_only

pytestmark = on_embedded_only

FORMULA = '=HYPERLINK("x")'


def form(**tables):
    return [("files", file) for file in files(**tables)]


@pytest.fixture
def planned_job(client, leases):
    request = {
        "name": 'Wörk"; x=/../',
        "periods": ["2027-01"],
        "products": [{"id": FORMULA, "holding_cost": 1, "backorder_cost": 9, "demand": 12}],
        "machines": [{"id": "007", "capacity_minutes": 60, "minutes_per_unit": {FORMULA: 1}}],
    }
    job_id = client.post("/v1/jobs", json=request).json()["id"]
    result = solve(parse_request(request)).model_dump_json()
    leases.finish(leases.claim(job_id), Ending(JobStatus.SUCCEEDED, result))
    return f"/v1/jobs/{job_id}"


def test_the_template_is_the_example_and_is_taken_as_a_job(client):
    template = client.get("/v1/template.xlsx").content
    assert client.post("/v1/validate", content=template).json()["valid"]
    job = client.post("/v1/jobs", files={"files": ("plant.xlsx", template)})
    stored = client.get(f"{job.headers['Location']}/request").json()
    example = load_json((examples_dir() / "brake.json").read_bytes())
    assert parse_request(stored) == parse_request(example)


def test_every_form_converts_to_the_same_request(client):
    workbook = client.post("/v1/workbook", json=PLANT).content
    as_json = client.post("/v1/convert", files=form())
    assert as_json.json() == PLANT
    for content in (workbook, zipped(files()), as_json.content):
        assert client.post("/v1/convert", files={"files": ("x", content)}).json() == PLANT


@pytest.mark.parametrize("mark", ["comma", ","])
def test_an_ambiguous_cell_is_named_and_an_option_settles_it(client, mark):
    upload = form(
        products="product;holding cost;backorder cost\n007;1;1.234\nNut;1;2\n",
        routes="product;minutes per unit\n007;1\nNut;2\n",
        demand="product;value\n007;1\nNut;2\n",
    )
    refused = client.post("/v1/convert", files=upload)
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "products!C2")
    settled = client.post("/v1/convert", files=upload, params={"decimal": mark})
    assert settled.json()["products"][0]["backorder_cost"] == 1234


@pytest.mark.parametrize(
    ("content_type", "body", "status"),
    [
        ("multipart/form-data", b"x", 422),
        ("multipart/form-data; boundary=b", b"not a form", 422),
        ("multipart/form-data; boundary=b", b"--b--\r\n", 422),
        ("application/zip", b"PK\x03\x04broken", 422),
        ("multipart/form-data; boundary=b", bytes(MAX_BODY_BYTES + 1), 413),
    ],
    ids=["no boundary", "no form", "no files", "broken zip", "too large"],
)
def test_a_faulty_upload_is_refused(client, content_type, body, status):
    response = client.post("/v1/convert", content=body, headers={"Content-Type": content_type})
    assert response.status_code == status


def test_the_workbook_leads_with_orders_whose_text_stays_text(client, planned_job):
    response = client.get(f"{planned_job}/result.xlsx")
    assert response.headers["Content-Disposition"] == 'attachment; filename="work-x-plan.xlsx"'
    workbook = load_workbook(io.BytesIO(response.content))
    order = dict(zip(*workbook.worksheets[0].values, strict=True))
    assert (order["Machine"], order["Product"], order["Quantity"]) == ("007", FORMULA, 12)
    assert "f" not in {cell.data_type for sheet in workbook for row in sheet for cell in row}


def test_each_csv_table_has_its_figures_and_no_formula(client, planned_job):
    def first_row(**query):
        content = client.get(f"{planned_job}/result.csv", params=query).content
        return next(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))

    assert (first_row()["product"], first_row()["quantity"]) == (f"'{FORMULA}", "12")
    assert first_row(table="lots")["quantity_mean"] == "12"
    assert first_row(table="stock")["demand_p90"] == "12"
    assert first_row(table="load")["utilization"] == "0.2"
    assert first_row(table="costs")["part"] == "changeover"
    assert first_row(table="outlook_orders")["product"] == f"'{FORMULA}"
    assert first_row(table="outlook_stock")["production_mean"] == "12"
    assert client.get(f"{planned_job}/result.csv?table=other").status_code == 422


def test_a_plan_of_an_earlier_release_has_all_tables_but_the_outlooks(stored_release, client):
    client.headers["Authorization"] = f"Bearer {stored_release.key}"
    answers = {
        table: client.get(f"{stored_release.plan}/result.csv", params={"table": table})
        for table in get_args(ResultTable)
    }
    served = [table for table, answer in answers.items() if answer.status_code == 200]
    assert " ".join(served) == "orders summary lots stock load costs purchase_orders waits"
    assert answers["shortages"].json()["code"] == "no_result"
    assert client.get(stored_release.plan).json()["outlook_cost"] is None


def test_a_finished_job_gives_its_outlooks_cost(client, planned_job):
    cost = client.get(f"{planned_job}/result").json()["outlook"]["cost"]
    assert client.get(planned_job).json()["outlook_cost"] == cost
    assert [job["outlook_cost"] for job in client.get("/v1/jobs").json()["items"]] == [cost]


@pytest.mark.parametrize("name", ["result.xlsx", "result.csv"])
def test_a_job_with_no_plan_has_no_download(client, jobs, name):
    assert client.get(f"/v1/jobs/{add_job(jobs)}/{name}").status_code == 409
    assert client.get(f"/v1/jobs/{add_job(jobs, kind='chunk')}/{name}").status_code == 409
    assert client.get(f"/v1/jobs/absent/{name}").status_code == 404
