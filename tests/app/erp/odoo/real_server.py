"""Against a real Odoo 19, whose database it fills with records. Only `make test-odoo` runs it."""

import os
from contextlib import closing
from datetime import timedelta

import pytest

from tests.app.erp.live.nights import run_nights
from tests.app.erp.live.situations import FRIDAY, MONDAY, SITUATIONS, drafted, one_product
from tests.app.erp.live.works import Works
from tests.app.erp.odoo.clerk import OdooClerk


@pytest.fixture
def works(lotwise, tmp_path):
    address = os.environ["TEST_ODOO_URL"], os.environ.get("TEST_ODOO_DATABASE") or None
    with closing(OdooClerk(*address, os.environ["LOTWISE_ERP_SECRET"])) as clerk:
        yield Works(clerk, lotwise, tmp_path)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_situation(works, situation):
    situation(works)


def test_nights(works):
    print(dict(run_nights(works)))


def test_working_hours_come_from_the_work_center(works):
    clerk, code = works.clerk, one_product(works)
    hours = [(7.5, 12, "morning"), (12, 13, "lunch"), (13, 16, "afternoon")]
    attendances = [
        [0, 0, {"name": part, "dayofweek": day, "hour_from": a, "hour_to": b, "day_period": part}]
        for day in "012"
        for a, b, part in hours
    ]
    calendar = clerk.create(
        "resource.calendar", name=code, tz="Europe/Berlin", attendance_ids=attendances
    )
    center = clerk.create("mrp.workcenter", name=code, resource_calendar_id=calendar)
    clerk.create(
        "resource.calendar.leaves",
        calendar_id=calendar,
        resource_id=clerk.read("mrp.workcenter", center, "resource_id")[0],
        date_from=f"{MONDAY} 00:00:00",
        date_to=f"{MONDAY} 20:00:00",
    )
    step = {"name": "Press", "workcenter_id": center, "time_cycle_manual": 9}
    clerk.write("mrp.bom", clerk.bills[code], operation_ids=[[0, 0, step]])
    plant = works.read("plant.json")
    works.describe(plant | {"machines": [{"id": code, "minutes_per_unit": {code: 1}}]})

    for start in ("07:30", "13:30"):
        clerk.sell(code, 300, FRIDAY)
        works.run(MONDAY)
        [planned, *_] = works.read("plan.json")["production_orders"]
        assert planned["starts_at"].startswith(f"{MONDAY + timedelta(days=1)}T{start}")
        assert works.run(MONDAY)["counts"]["leave"] == 1
        clerk.confirm(works.orders("draft")[0].id)


def test_a_delivery_in_two_steps_counts_once(works):
    clerk, code = works.clerk, one_product(works)
    warehouse = clerk.create(
        "stock.warehouse", name=code, code=code[-5:], delivery_steps="pick_ship"
    )
    clerk.add_stock(code, 60, clerk.read("stock.warehouse", warehouse, "lot_stock_id")[0])
    sale = clerk.sell(code, 100, FRIDAY, warehouse_id=warehouse)
    for picked in (None, 20, 20):
        if picked:
            clerk.transfer(
                [["sale_id", "=", sale], ["location_dest_id.usage", "=", "internal"]], picked
            )
        works.run(MONDAY)
        assert drafted(works) == [(40, MONDAY)]


def test_the_backorder_of_a_partly_finished_order_counts(works):
    clerk, code = works.clerk, one_product(works)
    clerk.sell(code, 100, FRIDAY)
    works.run(MONDAY)
    [order] = works.orders()
    clerk.confirm(order.id)
    clerk.write("mrp.production", order.id, qty_producing=40)
    clerk.press("mrp.production", order.id, "set_qty_producing")
    works.run(MONDAY)
    [machine] = works.read("request.json")["machines"]
    assert machine["calendar"]["maintenance"][0]["end"].startswith(f"{MONDAY}T07:00")
    backorder = {"skip_backorder": True, "mo_ids_to_backorder": [order.id]}
    clerk.press("mrp.production", order.id, "button_mark_done", **backorder)
    works.run(MONDAY)
    [product] = works.read("request.json")["products"]
    assert (product["initial_inventory"], product["receipts"][0], drafted(works)) == (40, 60, [])
