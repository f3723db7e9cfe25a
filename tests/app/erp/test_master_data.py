"""Bills, lead times and working hours."""

from datetime import UTC, datetime

import pytest

from app.erp.connector import Bill, ErpError
from app.erp.pull import pull, stored_plant_job
from models.schema import InvalidRequest
from tests.app.erp.odoo_models import DOZEN, GRAM, KILOGRAM, OTHER_COMPANY, UNIT
from tests.app.erp.plants import small_plant

WEEKS = ["2027-W01", "2027-W02", "2027-W03"]
THURSDAY = datetime(2027, 1, 7, 9, tzinfo=UTC)


@pytest.fixture
def pulled(connect_odoo):
    def run(plant):
        with connect_odoo() as erp:
            return pull(erp, plant, THURSDAY)

    return run


def test_a_bill_is_chosen_and_exploded_as_odoo_does(odoo, connect_odoo):
    data = odoo.data
    red, blue, big = (
        data.add("product.template.attribute.value", attribute_id=a) for a in (1, 1, 2)
    )
    pad = data.product("pad", product_template_attribute_value_ids=[red, big])
    glue, clip = data.product("glue", KILOGRAM), data.product(False, name="Clip")
    kit = data.product("kit", made=False)
    data.bill(kit, (glue, 1), (clip, 4), makes=2, type="phantom")
    data.bill(pad, (glue, 99), sequence=1, active=False)
    data.bill(pad, (glue, 99), sequence=1, company_id=OTHER_COMPANY)
    data.bill(pad, (glue, 99), sequence=1, product_id=clip)
    data.bill(pad, (glue, 99), sequence=2)
    lines = (glue, 600, GRAM, red, blue), (clip, 99, UNIT, blue, big), (kit, 6)
    data.bill(pad, *lines, unit=DOZEN, sequence=2, product_id=pad, produce_delay=3)
    with connect_odoo() as erp:
        assert erp.bills(["pad", "kit"]) == {"pad": Bill({"glue": 0.3, "Clip": 1}, 3)}


def test_the_plants_own_figures_come_first(odoo, pulled):
    ids = {code: odoo.data.product(code) for code in "ABCR"}
    for code in "AB":
        odoo.data.bill(ids[code], (ids["C"], 2), (ids["R"], 1), produce_delay=15)
    odoo.data.bill(ids["C"], produce_delay=6)
    template = odoo.data.rows["product.product"][ids["R"]]["product_tmpl_id"]
    for delay, values in ((30, {"date_end": "2020-01-01"}), (4, {}), (30, {"sequence": 5})):
        odoo.data.add("product.supplierinfo", product_tmpl_id=template, delay=delay, **values)
    plant = small_plant(WEEKS, "ABC") | {"time_zone": "UTC"}
    plant["products"][1] |= {"components": {}, "lead_time": 0}
    plant["products"].append({"id": "R", "purchased": True, "holding_cost": 1})
    assert [(p.components, p.lead_time) for p in pulled(plant).request.products] == [
        ({"C": 2, "R": 1}, 2),
        ({}, 0),
        ({}, 0),
        ({}, 1),  # ordered on Thursday, it comes on Monday
    ]


@pytest.fixture
def work_center(odoo):
    data = odoo.data
    data.product("A")
    calendar = data.add("resource.calendar", tz="Europe/Berlin")
    data.add(
        "mrp.workcenter", code="line", name="Line", resource_id=1, resource_calendar_id=calendar
    )
    for day in "34":
        for start, end, part in ((7.5, 12, "morning"), (12, 13, "lunch"), (13, 24, "afternoon")):
            times = {"hour_from": start, "hour_to": end, "day_period": part}
            data.add("resource.calendar.attendance", calendar_id=calendar, dayofweek=day, **times)
    for day, values in {
        8: {"resource_id": 1, "calendar_id": calendar},
        14: {},
        15: {"resource_id": 2},
        21: {"resource_id": 1, "time_type": "other"},
    }.items():
        times = {"date_from": f"2027-01-{day:02} 07:00:00", "date_to": f"2027-01-{day:02} 09:00:00"}
        data.add("resource.calendar.leaves", **{"time_type": "leave"} | times | values)
    return data.rows["resource.calendar"][calendar]


def test_a_machine_without_hours_gets_those_of_its_work_center(work_center, pulled):
    plant = small_plant(WEEKS, "A")
    assert pulled(plant).request.machines[0].calendar is None
    del plant["machines"][0]["capacity_minutes"]
    job = stored_plant_job(pulled(plant), "north")
    assert (job["time_zone"], job["starts_at"]) == ("Europe/Berlin", "2027-01-07T11:00")
    assert job["machines"]["line"]["calendar"] == {
        "shifts": [
            {"days": ["thu", "fri"], "start": "07:30", "end": "12:00"},
            {"days": ["thu", "fri"], "start": "13:00", "end": "24:00"},
        ],
        "maintenance": [
            {"start": f"2027-01-{day}T08:00:00+01:00", "end": f"2027-01-{day}T10:00:00+01:00"}
            for day in ("08", "14")
        ],
    }


def test_hours_that_cannot_be_taken_over_are_refused(work_center, pulled):
    plant = small_plant(WEEKS, "A")
    del plant["machines"][0]["capacity_minutes"]
    with pytest.raises(InvalidRequest, match=r"machines\[0\].calendar: .* not in Asia/Tokyo"):
        pulled(plant | {"time_zone": "Asia/Tokyo"})
    work_center["two_weeks_calendar"] = True
    with pytest.raises(ErpError, match="not the same in every week"):
        pulled(plant)
    plant["machines"][0]["id"] = "unknown"
    with pytest.raises(InvalidRequest, match="capacity_minutes: is required"):
        pulled(plant)
