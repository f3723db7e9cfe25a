"""What a pull makes of confirmed orders, purchases and deliveries."""

from datetime import UTC, datetime

import pytest

from app.erp.connector import ErpError
from app.erp.pull import pull
from models.schema.order_ids import order_id
from tests.app.erp.odoo_models import CUSTOMERS, DOCK, DOZEN, SHELF, SHOP, TRANSIT
from tests.app.erp.plants import small_plant

WEEKS = ["2027-W01", "2027-W02", "2027-W03"]  # from Monday, 4 January
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAYS = {"shifts": [{"days": WEEKDAYS, "start": "06:00", "end": "14:00"}]}


def at(day: int, hour: int = 6) -> str:
    return f"2027-01-{day:02} {hour:02}:00:00"


@pytest.fixture
def plant():
    return small_plant(WEEKS, "AB") | {"time_zone": "UTC"}


@pytest.fixture
def ids(odoo):
    return {code: odoo.data.product(code) for code in "AB"}


@pytest.fixture
def confirm(odoo, ids):
    def add(code, quantity, start, end=False, reference=False, **values):
        values = {"state": "confirmed", "date_finished": end} | values
        return odoo.data.production(ids[code], quantity, reference, start, **values)["id"]

    return add


@pytest.fixture
def pulled(connect_odoo, plant, ids):
    def run(start=datetime(2027, 1, 4)):
        with connect_odoo() as erp:
            return pull(erp, plant, datetime(2027, 1, 1, tzinfo=UTC), start=start).request

    return run


def with_calendar(plant, calendar=DAYS, **fields):
    plant["machines"][0] |= {"capacity_minutes": None, "calendar": calendar, **fields}


def busy(request) -> list[tuple[str, str]]:
    return [(s.start[8:16], s.end[8:16]) for s in request.machines[0].calendar.maintenance]


def test_confirmed_orders_and_purchases_are_receipts(odoo, ids, plant, confirm, pulled):
    plant["products"][0] |= {"receipts": 500, "good_share": 0.5}
    confirm("A", 2, "2026-11-02 06:00:00", unit=DOZEN)
    confirm("A", 40, at(4), at(12))
    for state in ("draft", "done", "cancel"):
        confirm("A", 1000, at(5), state=state)
    odoo.data.purchase(ids["B"], 1, "2026-12-01 00:00:00")
    odoo.data.purchase(ids["B"], 2, at(18))
    odoo.data.purchase(ids["B"], 4, at(25))
    odoo.data.purchase(ids["B"], 8, at(18), state="draft")
    odoo.data.move(ids["B"], 16, at(11), SHOP, SHELF, production_id=confirm("A", 2, at(18)))
    odoo.data.move(ids["B"], 32, at(11), TRANSIT, SHELF)
    odoo.data.move(ids["B"], 64, at(11), CUSTOMERS, SHELF)
    assert [product.receipts for product in pulled().products] == [[12, 20, 1], [1, 48, 2]]


def test_a_delivery_in_steps_counts_once(odoo, ids, pulled):
    move = odoo.data.move
    move(ids["A"], 1, at(5), SHELF, DOCK, location_final_id=CUSTOMERS)
    shipping = move(ids["A"], 2, at(5), DOCK, CUSTOMERS, date_deadline=at(12))
    move(ids["A"], 2, at(5), SHELF, DOCK, location_final_id=CUSTOMERS, move_dest_ids=[shipping])
    move(ids["A"], 4, at(5), SHELF, DOCK)
    assert pulled().products[0].firm_orders == [1, 2, 0]


def test_orders_take_minutes_from_now_and_come_when_they_fit(plant, confirm, pulled):
    plant["machines"][0] |= {"capacity_minutes": 700, "downtime_share": 0.2}
    confirm("A", 200, at(4))
    confirm("B", 120, at(5))
    request = pulled(datetime(2027, 1, 8))
    # Three days are left, with 240 minutes of work. B's other 80 take 100 of the next week.
    assert request.machines[0].capacity_minutes == [0, 600, 700]
    assert [product.receipts for product in request.products] == [[200, 0, 0], [0, 120, 0]]
    assert request.machines[0].initial_setup == "B"


def test_overtime_and_a_guessed_changeover_delay_no_order(plant, confirm, pulled):
    plant["machines"][0] |= {"overtime_minutes": 100, "default_changeover_minutes": 30}
    plant["machines"][0] |= {"initial_setup": "B"}
    for product in plant["products"]:
        product["overtime_cost"] = 1
    confirm("A", 1100, at(4))
    confirm("B", 100, at(11))
    request = pulled()
    assert request.machines[0].capacity_minutes == [0, 870, 1000]
    assert [product.receipts for product in request.products] == [[1100, 0, 0], [0, 100, 0]]


def test_an_order_blocks_its_own_hours_in_a_calendar(plant, confirm, pulled):
    repair = {"start": "2027-01-06T06:00", "end": "2027-01-06T07:00"}
    with_calendar(plant, DAYS | {"maintenance": [repair]}, default_changeover_minutes=30)
    confirm("A", 90, at(4), state="progress", qty_producing=30)
    confirm("B", 180, at(5, 12), at(6, 8))
    request = pulled()
    assert busy(request) == [
        ("06T06:00", "06T07:00"),
        ("04T06:00", "04T07:00"),
        ("05T11:30", "06T08:00"),
    ]
    assert (request.machines[0].initial_setup, request.products[0].receipts[0]) == ("A", 90)


def test_an_order_stays_with_its_machine_and_its_night_shift(odoo, plant, confirm, pulled):
    with_calendar(plant, {"shifts": [{"days": ["sun"], "start": "22:00", "end": "06:00"}]})
    for name, minutes in (("wide", 9000), ("named", 500)):
        plant["machines"].append(
            {"id": name, "capacity_minutes": minutes, "minutes_per_unit": {"A": 1}}
        )
    confirm("A", 60, at(11, 2), at(11, 3), f"north/{order_id('line', WEEKS[0], 'A')}")
    confirm("A", 100, at(18))
    center = odoo.data.add("mrp.workcenter", name="named")
    odoo.data.add("mrp.workorder", production_id=confirm("A", 7, at(18)), workcenter_id=center)
    request = pulled()
    assert (busy(request), request.products[0].receipts) == (
        [("11T02:00", "11T03:00")],
        [60, 0, 107],
    )
    assert [machine.capacity_minutes[2] for machine in request.machines[1:]] == [8900, 493]


def test_a_lead_time_runs_from_the_work(plant, confirm, pulled):
    plant["products"][0]["lead_time"] = 2
    confirm("A", 10, "2026-12-29 06:00:00", state="progress")
    confirm("A", 20, "2026-12-29 06:00:00")
    request = pulled()
    assert request.products[0].receipts == [0, 10, 20]
    assert request.machines[0].capacity_minutes == [980, 1000, 1000]


def test_confirmed_orders_claim_their_components(odoo, ids, plant, confirm, pulled):
    odoo.data.bill(ids["A"], (ids["B"], 2))
    plant["products"][1] = {"id": "B", "holding_cost": 1}
    assert pulled().products[1].backorder_cost is None
    for quantity, day in ((5, 5), (7, 12)):
        order = confirm("A", quantity, at(day))
        odoo.data.move(
            ids["B"], 2 * quantity, at(day), SHELF, SHOP, raw_material_production_id=order
        )
    parent, part = pulled().products
    assert (part.initial_backorder, part.firm_orders) == (10, [0, 14, 0])
    assert 2 * part.backorder_cost > parent.backorder_cost


def test_deliveries_use_up_the_forecast(odoo, ids, plant, pulled):
    plant["products"][1]["demand"] = {"distribution": "poisson", "mean": 10}
    for product in ids.values():
        odoo.data.sale(product, 7, at(1), due=at(5), delivered=6)
        odoo.data.sale(product, 30, at(1), due=at(12), delivered=30)
    certain, uncertain = pulled().products
    assert (certain.demand, certain.firm_orders) == ([4, 0, 10], [1, 0, 0])
    assert (uncertain.firm_orders, uncertain.receipts) == ([7, 30, 0], [6, 30, 0])


def test_an_order_that_is_finished_during_a_pull_counts_once(odoo, ids, confirm, pulled):
    order = confirm("A", 40, at(4))

    def finish_once_the_stock_is_read(_, call):
        row = odoo.data.rows["mrp.production"][order]
        if "quantity" in call.get("fields", []) and row["state"] != "done":
            row["state"] = "done"
            odoo.data.rows["stock.move"].clear()
            odoo.data.quant(ids["A"], 40)

    odoo.after = finish_once_the_stock_is_read
    product = pulled().products[0]
    assert (product.initial_inventory, product.receipts) == (40, [0, 0, 0])

    odoo.after = lambda _, call: (
        "move_dest_ids" in call.get("fields", []) and odoo.data.quant(ids["A"], 1)
    )
    with pytest.raises(ErpError, match="kept changing"):
        pulled()
