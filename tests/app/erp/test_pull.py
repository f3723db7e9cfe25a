import json
from datetime import UTC, date, datetime

import pytest

from app.api.orders.endpoints import Orders
from app.erp.pull import pull
from models.schema import InvalidRequest
from models.schema.plants import PlantJob
from tests.app.erp.plants import small_plant
from tests.support.plants import unhurried


@pytest.fixture
def stocked(odoo):
    data = odoo.data
    first, second = data.product("A"), data.product("007")
    data.quant(first, 25)
    data.quant(second, -2)
    data.sale(first, 9, "2098-12-31 23:59:59", delivered=5)
    data.sale(first, 30, "2099-01-01 00:00:00")
    data.sale(first, 1, "2099-03-01 00:00:00")
    data.sale(first, 2, "2099-03-31 23:59:59")
    data.sale(first, 50, "2099-04-01 00:00:00")
    data.sale(second, 40, "2099-01-20 00:00:00")


def test_pull_fills_in_stock_and_orders_and_says_what_it_left_out(stocked, with_odoo, save):
    plant = small_plant(codes=("A", "007", "unknown"))
    for product in plant["products"]:
        product |= {"initial_inventory": 3, "firm_orders": 8}
    del plant["products"][1]["demand"]
    outcome = with_odoo("pull", save(plant))
    fields = ("initial_inventory", "initial_backorder", "firm_orders", "demand")
    assert [[p.get(name) for name in fields] for p in json.loads(outcome.stdout)["products"]] == [
        [25, 4, [30, 0, 3], 10],
        [0, 0, [40, 0, 0], None],
        [3, None, 8, 10],
    ]
    for warning in (
        "keep the plant's figures: 'unknown'",
        "taken as none: '007'",
        "50 of 'A' are due after 2099-03",
        "only their open orders are planned: '007'",
    ):
        assert warning in outcome.stderr


def test_the_body_for_a_stored_plant_has_only_tonights_figures(stocked, with_odoo, save):
    plant = small_plant() | {"scenarios": {"history": {"007": [4, 5, 6]}}}
    outcome = with_odoo("pull", save(plant), "--plant-id", "north", "--start", "2099-02-14")
    body = json.loads(outcome.stdout)
    assert PlantJob.model_validate(body).plant_id == "north"
    assert body["periods"] == ["2099-02", "2099-03", "2099-04"]
    assert body["starts_at"] == "2099-02-14T00:00"
    assert [fields.pop("receipts") for fields in body["products"].values()] == [[0, 0, 0]] * 2
    assert body["products"] == {
        "A": {
            "demand": 10,
            "initial_inventory": 25,
            "initial_backorder": 34,
            "firm_orders": [0, 3, 50],
        },
        "007": {"initial_inventory": 0, "initial_backorder": 40, "firm_orders": [0, 0, 0]},
    }


def test_a_workbook_goes_in_and_comes_out(stocked, with_odoo, lotwise, save, tmp_path):
    lotwise("convert", save(small_plant()), tmp_path / "plant.xlsx")
    with_odoo("pull", tmp_path / "plant.xlsx", "-o", tmp_path / "tonight.xlsx")
    request = json.loads(lotwise("convert", tmp_path / "tonight.xlsx", "-").stdout)
    assert request["products"][0]["firm_orders"] == [30, 0, 3]


def test_history_is_the_whole_periods_before_today(odoo, connect_odoo):
    steady, stopped = odoo.data.product("A"), odoo.data.product("007")
    odoo.data.sale(steady, 9000, "2025-12-31 12:00:00", delivered=9000)
    for month in range(1, 13):
        for day in (3, 20):
            odoo.data.sale(steady, 35, f"2026-{month:02}-{day:02} 12:00:00", delivered=35)
    odoo.data.sale(steady, 5, "2027-01-02 12:00:00", delivered=5)
    odoo.data.sale(stopped, 80, "2026-01-05 12:00:00", delivered=80)
    plant, now = small_plant(["2027-02", "2027-03"]), datetime(2027, 1, 10, 12, tzinfo=UTC)
    with connect_odoo() as erp:
        request = pull(erp, plant, now, history_days=380).request
        assert request.products[0].demand == 70
        del plant["products"][0], plant["machines"][0]["minutes_per_unit"]["A"]
        request = pull(erp, plant, now, history_days=380).request
        assert request.products[0].demand.mean < 40
        with pytest.raises(InvalidRequest, match="none was sold"):
            pull(erp, plant, now, history_days=60)


def test_old_periods_get_a_warning_unless_they_are_moved(stocked, with_odoo, save):
    year = date.today().year - 1
    path = save(small_plant([f"{year}-01", f"{year}-02"]))
    assert f"{year}-01, is over" in with_odoo("pull", path).stderr
    moved = with_odoo("pull", path, "--start", "today")
    assert moved.exit_code == 0
    assert "is over" not in moved.stderr


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (small_plant(["T1", "T2"]), "periods: must be rising dates"),
        (small_plant(codes=["X"]), "no id is a product code in the ERP: 'X'"),
        (small_plant() | {"products": [7]}, "products[0]"),
        ([], "periods"),
    ],
)
@pytest.mark.parametrize("flags", [(), ("--start", "2099-02-01")])
def test_a_faulty_plant_is_refused(with_odoo, save, plant, message, flags):
    outcome = with_odoo("pull", save(plant), *flags)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_nothing_is_asked_without_a_secret(odoo, with_odoo, save, monkeypatch):
    monkeypatch.delenv("LOTWISE_ERP_SECRET")
    outcome = with_odoo("pull", save(small_plant()))
    assert (outcome.exit_code, odoo.calls) == (2, [])
    assert "LOTWISE_ERP_SECRET" in outcome.stderr


def test_a_failed_pull_keeps_the_last_request(odoo, stocked, with_odoo, save):
    del odoo.data.rows["stock.move"]
    last = save({"from": "last night"}, "request.json")
    outcome = with_odoo("pull", save(small_plant()), "-o", last)
    assert (outcome.exit_code, json.loads(last.read_text())) == (1, {"from": "last night"})
    assert "stock.move.search_read with 404" in outcome.stderr


def test_a_night_from_pull_to_push(odoo, stocked, with_odoo, lotwise, save, tmp_path):
    request, plan = tmp_path / "request.json", tmp_path / "plan.json"
    with_odoo("pull", save(unhurried(small_plant())), "-o", request)
    assert lotwise("solve", request, "--method", "extensive", "-o", plan).exit_code == 0
    assert with_odoo("push", plan, "--apply").exit_code == 0
    # A: 4 overdue and 30 ordered, less 25 in stock. The orders consume the forecast of 10.
    assert sorted(row["product_qty"] for row in odoo.data.productions) == [9, 40]

    served = Orders(job_id="1", items=json.loads(plan.read_text())["production_orders"])
    again = with_odoo("push", save(served.model_dump(mode="json"), "orders.json"))
    assert [order["reason"] for order in json.loads(again.stdout)["orders"]] == ["up to date"] * 2
