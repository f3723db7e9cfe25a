import csv
import io
from datetime import datetime

import pytest
from openpyxl import load_workbook

from app.spreadsheets.csv_writing import write_csv
from app.spreadsheets.results import result_sheets, result_tables
from app.spreadsheets.xlsx_writing import write_xlsx
from models.schema import Result
from tests.app.plans import mix_and_fill_plan, night_shift_plan, scrap_plan, tank_plan
from tests.compatibility.releases import RELEASES


def workbook_of(result):
    return load_workbook(io.BytesIO(write_xlsx(result_sheets(result))))


def column(sheet, heading):
    headings, *rows = sheet.values
    return [row[headings.index(heading)] for row in rows]


@pytest.fixture(scope="module")
def workbook():
    return workbook_of(tank_plan())


def test_the_outlook_comes_before_the_papers_figures(workbook):
    assert workbook.sheetnames == [
        *("Orders", "Summary", "Schedule", "Warnings", "Shortages"),
        *("Outlook orders", "Outlook stock", "Outlook load", "Outlook costs"),
        *("Lots", "Stock", "Load", "Costs"),
    ]
    summary = dict(workbook["Summary"].values)
    assert (summary["Cost of this plan"], summary["Demand met on time"]) == (110, 1)
    labels = ["Cost of this plan", "Assumption", "If lots could have any size", "Expected cost"]
    assert [label for label in summary if label in labels] == labels


def test_the_outlooks_sheets_show_one_plan(workbook):
    assert column(workbook["Outlook orders"], "Firm") == ["yes", "no"]
    assert column(workbook["Outlook orders"], "Quantity") == [100, 0]
    assert column(workbook["Outlook stock"], "Inventory mean") == [70, 40]
    assert column(workbook["Outlook load"], "Production minutes") == [100, 0]
    assert column(workbook["Outlook costs"], "Cost")[-1] == 110
    assert column(workbook["Shortages"], "Message") == ["=Add an hour."]
    assert "f" not in {cell.data_type for row in workbook["Shortages"] for cell in row}


def test_released_sheets_keep_their_meaning_and_columns(workbook):
    assert column(workbook["Orders"], "Quantity") == [100]
    assert column(workbook["Lots"], "Quantity mean") == [30, 30]
    assert column(workbook["Stock"], "Inventory mean") == [0, 0]
    assert column(workbook["Load"], "Production minutes") == [30, 30]
    assert column(workbook["Costs"], "Cost")[-1] == 0
    assert dict(workbook["Summary"].values)["Expected cost"] == 0
    assert list(workbook["Warnings"].values) == [
        ("Code", "Message", "Machine", "Product", "Periods", "Products"),
        ("many", "Two lack stock.", None, None, "May", "A, B"),
    ]


def test_times_are_cells_in_a_workbook_and_keep_their_offset_in_csv():
    plan = night_shift_plan()
    workbook = workbook_of(plan)
    assert column(workbook["Orders"], "Starts at") == [datetime(2027, 1, 4, 23)]
    assert column(workbook["Overtime"], "Ends at") == [
        datetime(2027, 1, day, 6, 40) for day in (5, 8, 9)
    ]
    (order,) = csv.DictReader(write_csv(result_tables(plan)["orders"]).decode().splitlines())
    assert " ".join(list(order)[-9:]) == (
        "id good_quantity usable_in changeover_starts_at starts_at ends_at overtime "
        "waits_for wait_minutes"
    )
    assert order["changeover_starts_at"] == "2027-01-04T22:00:00+01:00"
    assert order["overtime"].startswith("2027-01-05T06:00:00+01:00/2027-01-05T06:40:00+01:00 ")


def test_a_plan_with_components_says_what_to_buy_and_what_orders_wait_for():
    plan = mix_and_fill_plan()
    workbook = workbook_of(plan)
    assert workbook.sheetnames[3:5] == ["Purchase orders", "Waits"]
    assert [row[1:] for row in workbook["Purchase orders"].values][1:] == [
        ("Jar", 200, "2027-01", "2027-02", datetime(2027, 1, 1), datetime(2027, 2, 1), 100, "yes"),
        ("Jar", 200, "2027-02", "2027-03", datetime(2027, 2, 1), datetime(2027, 3, 1), 100, "no"),
    ]
    assert column(workbook["Orders"], "Waits for") == [None, "Sauce"]
    assert column(workbook["Orders"], "Wait minutes") == [0, 100]
    mixing = plan.production_orders[0].id
    first = ("yes", "Filler", "2027-01", "Jarred", "Sauce", 100, mixing, "Mixer", "before", 0)
    assert list(workbook["Waits"].values)[1] == first
    assert column(workbook["Waits"], "From machine") == ["Mixer"] * 3
    for sheet in result_tables(plan).values():
        assert len({heading.name for heading in sheet.columns}) == len(sheet.columns)
    assert column(workbook["Outlook stock"], "Used") == [0] * 3 + [100] * 3 + [200] * 3
    labels = [label for label, _ in workbook["Summary"].values if label and "On time:" in label]
    assert labels == ["On time: Jarred"]


def test_a_shortage_names_its_component_in_the_last_column():
    headings, row = workbook_of(mix_and_fill_plan(jars=150))["Shortages"].values
    assert (headings[-1], row[-1]) == ("Component", "Jar")


def test_the_costs_have_a_row_for_scrap_only_where_there_is_some(workbook):
    assert column(workbook["Outlook costs"], "Part")[-2:] == ["backorder", "total"]
    assert column(workbook_of(scrap_plan())["Outlook costs"], "Cost")[-2:] == [80, 150]


def test_an_uncertain_cost_has_its_interval():
    plan = tank_plan(demand={"distribution": "poisson", "mean": 30})
    summary = dict(workbook_of(plan)["Summary"].values)
    assert summary["95 % interval, from"] == plan.outlook.low < summary["Cost of this plan"]
    assert summary["95 % interval, to"] == plan.outlook.high
    assert "If demand were known in advance" in summary


def test_a_result_with_no_outlook_has_the_sheets_of_its_release():
    stored = RELEASES[0].answers[f"{RELEASES[0].plan}/result"]
    workbook = workbook_of(Result.model_validate(stored))
    assert " ".join(workbook.sheetnames) == "Orders Summary Schedule Warnings Lots Stock Load Costs"
    summary = dict(workbook["Summary"].values)
    assert summary["Expected cost"] == stored["expected_cost"]
    assert "Cost of this plan" not in summary
