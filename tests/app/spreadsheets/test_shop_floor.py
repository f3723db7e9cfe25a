import io
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl import load_workbook

from app.spreadsheets.dates import DateReader
from app.spreadsheets.loading import load_document
from app.spreadsheets.sheets import Cell
from app.spreadsheets.times import read_clock, read_end, read_weekdays
from app.spreadsheets.workbook.writing import request_workbook
from models.schema import parse_request
from tests.app.spreadsheets.plants import PLANT, faults_of, plant_with_shifts, read

WITH_SHIFTS = {"machines": "machine\nPress\n", "shifts": "days,start,end\nMon-Fri,6:00,14:00\n"}


def cell(value):
    return Cell("Sheet", 1, 1, value)


def test_days_are_read_as_people_type_them():
    spellings = {
        "mon tue wed": ["Mon-Wed", "mon, tue,wed", "Monday to Wednesday", "Mo. \u2013 Mi."],
        "sat sun mon": ["Sat-Mon", "Sa/So/Mo", "Sat, Sun and Mon"],
        "sat sun": ["weekend"],
    }
    for days, texts in spellings.items():
        assert [read_weekdays(cell(text)) for text in texts] == [days.split()] * len(texts)


def test_times_are_read_as_people_type_them():
    spellings = {
        "06:00": ["6:00", "06:00:00", "6 am", "6h", "0600", "6.00 Uhr", 6, 600, 0.25],
        "14:30": ["2:30 PM", "14h30", "14.30"],
        "00:00": ["12 a.m.", 0],
        "24:00": ["24:00:00", 24],
    }
    for clock, values in spellings.items():
        assert [read_clock(cell(value)) for value in values] == [clock] * len(values)
    for doubtful in (1, 6.3, 0.3, "25:00", "13 pm", "6:00:30", "6:5", True):
        assert "is not a time of day" in faults_of(read_clock, cell(doubtful))["Sheet!A1"]


def test_an_end_is_a_day_and_time_or_the_next_such_time():
    for end in ("10.01.2027 6:00", "Jan 10, 2027 6 AM", "2027-01-10T06:00:00", 46397.25, "06:00"):
        assert read_end(cell(end), DateReader([]), "2027-01-09T22:00") == "2027-01-10T06:00"
    assert read_end(cell("2027-01-09 24:00"), DateReader([]), None) == "2027-01-10T00:00"


def test_a_workbook_may_hold_real_times_and_dates():
    plant = plant_with_shifts()
    workbook = load_workbook(io.BytesIO(request_workbook(parse_request(plant))))
    assert next(row for row in workbook["Shifts"].values if row[0] == "Filler")[1] == "Mon-Wed, Fri"
    (start,) = (row[1] for row in workbook["Settings"] if row[0].value == "starts_at")
    for target, value, number_format in [
        (start, datetime(2027, 1, 5, 10), "dd.mm.yyyy hh:mm"),
        (workbook["Shifts"]["C2"], time(6), "h:mm AM/PM"),
        (workbook["Shifts"]["D2"], timedelta(hours=14), "[h]:mm:ss"),
        (workbook["Shifts"]["D3"], 1, "hh:mm"),
        (workbook["Closed days"]["B2"], date(2027, 1, 12), "m/d/yy"),
        (workbook["Extra shifts"]["C2"], datetime(2027, 1, 10), "m/d/yy h:mm"),
        (workbook["Maintenance"]["C2"], time(9, 30), "hh:mm"),
    ]:
        target.value, target.number_format = value, number_format
    workbook.save(saved := io.BytesIO())
    back = load_document([("", saved.getvalue())])
    plant["machines"][1]["calendar"]["shifts"][1]["end"] = "24:00"
    assert (back["machines"][1], back["starts_at"]) == (plant["machines"][1], plant["starts_at"])


def test_shares_and_receipts_go_where_a_planner_puts_them():
    plant = read(
        products="product,holding cost,backorder cost,good share\n007,1,1,95 %\nNut,1,1,\n",
        good_share="product,distribution,low,high\nNut,uniform,80%,0.9\n",
        receipts="item,date,quantity\nNut,15.02.2027,40\n",
        downtime="machine,all periods\nPress,5%\n",
    )
    assert [product["good_share"] for product in plant["products"]] == [
        0.95,
        {"distribution": "uniform", "low": 0.8, "high": 0.9},
    ]
    assert plant["products"][1]["receipts"] == [0, 40]
    assert plant["machines"][0]["downtime_share"] == 0.05


def test_a_planners_own_sheets_are_still_passed_over():
    assert read(shifts="name,crew\nAnn,early\n", recipes="resin,kg\nA,5\n") == PLANT


@pytest.mark.parametrize(
    ("tables", "field", "cause"),
    [
        ({"shifts": "days,start,end\nMon-Fry,6,14\n"}, "shifts!A2", "not days of the week"),
        ({"shifts": "days,start,end\nMon,6,\n"}, "shifts!C2", "is empty"),
        ({"shifts": "days,start\nMon,6\n"}, "shifts!A1", "no column `end`"),
        ({"shifts": "shift,days,from,to\nA,Mon,22,6\nB,Tue,5,9\n"}, "shifts!B3", "shift of row 2"),
        ({"capacity": "machine,minutes\nPress,5\n"}, "capacity!B2", "combined with shifts"),
        ({"shifts": ""}, "machines!A2", "or fill in Shifts"),
        ({"closed_days": "day\n2027-W02\n"}, "closed_days!A2", "is a week"),
        ({"closed_days": "from,to\n2027-01-05,2027-01-04\n"}, "closed_days!B2", "not before"),
        ({"maintenance": "start,end\n2027-01-05,2027-01-06\n"}, "maintenance!B2", "06 24:00"),
        ({"maintenance": "start,end\n1/2/2027 6:00,8:00\n"}, "maintenance!A2", "`date_order`"),
        ({"maintenance": "start,end\n'soon',8:00\n"}, "maintenance!B2", "needs its day"),
        ({"settings": "setting,value\nstarts at,14:00\n"}, "settings!B2", "not a day and time"),
        ({"good_share": "product,value\nNut,95\n"}, "good_share!B2", "less than or equal to 1"),
        ({"downtime": "distribution,mean\npoisson,5\n"}, "downtime!B2", "0.05 for 5 %"),
        ({"pinned_sequences": "period,products\n2027-01,\n"}, "pinned_sequences!A2", "must list"),
    ],
)
def test_a_fault_is_reported_once_at_its_cell(tables, field, cause):
    faults = faults_of(read, **WITH_SHIFTS | tables)
    assert list(faults) == [field]
    assert cause in faults[field]
