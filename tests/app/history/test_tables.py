import io
from datetime import datetime

import pytest
from openpyxl import Workbook

from app.history.columns import Layout
from app.history.tables import propose_from_files
from models.schema import InvalidRequest

EXPECTED = {"007": [1200.5, 0, 30], "B": [4, 5, 6]}
LINES = "Item,Date,Qty\n007,2027-01,1200.5\nB,2027-01,4\nB,2027-02,5\n007,2027-03,30\nB,2027-03,6\n"


def read(text, **layout):
    content = text.encode() if isinstance(text, str) else text
    return propose_from_files([("sales.csv", content)], Layout(**layout))


def histories(proposal):
    return {product.id: product.history for product in proposal.products}


def faults(text, **layout):
    with pytest.raises(InvalidRequest) as refused:
        read(text, **layout)
    return {error.field: error.message for error in refused.value.errors}


@pytest.mark.parametrize(
    "text",
    [
        LINES,
        "Sales\n\nMATNR;PDATU;PLNMG\n007;20270101;1.300,5\n007;20270101;100-\nB;20270101;4\n"
        "B;20270201;5\n007;20270301;30\nB;20270301;6\nTotal;;1.245,5\n",
        LINES.replace("Qty", "Order Lines/Quantity (pcs),Status") + "B,2027-02,99,Cancelled\n",
        ",January 2027,February 2027,March 2027,Total\n007,1200.5,-,30,1230.5\nB,4,5,6,15\n"
        "Total,1204.5,5,36,1245.5\n",
        "Customer,SKU,202701,202702,202703\nX,007,1200.5,0,30\nX,B,2,2.5,3\nY,B,2,2.5,3\n",
        "Year,007,B,Date,Note\n,pcs,pcs\n2027,1200.5,4,2027-01,new\n2027,0,5,2027-02,ok\n"
        "2027,30,6,2027-03,ok\n",
        "When,007,B,B\n03.2027,30,6,6\n02.2027,0,5,5\n01.2027,1200.5,4,4\n",
    ],
)
def test_every_layout_gives_the_same_history(text):
    proposal = read(text)
    assert histories(proposal) == EXPECTED
    assert proposal.history_periods == ["2027-01", "2027-02", "2027-03"]


def test_a_blank_or_absent_period_of_a_grid_is_unknown():
    assert histories(read("Part,2027-01,2027-02,2027-04\nA,1,,3\nB,NA,2,0\n")) == {
        "A": [1, None, None, 3],
        "B": [None, 2, None, 0],
    }


def test_unknown_columns_are_listed_and_can_be_mapped():
    text = LINES.replace("Item,Date,Qty", "Was,Wann,Wieviel")
    assert "'Was', 'Wann', 'Wieviel'" in faults(text)["sales!A1"]
    mapped = read(text, product_column="was", date_column="B", quantity_column="Wieviel")
    assert histories(mapped) == EXPECTED
    assert mapped.columns["date"] == "Wann"


def test_two_dates_are_ambiguous():
    text = "Item,Order date,Delivery date,Qty\nA,2027-01,2027-02,1\n"
    assert "'Order date (B)', 'Delivery date (C)'" in faults(text)["sales!B1"]
    assert read(text, date_column="Delivery date").history_periods == ["2027-02"]


def test_all_faulty_cells_are_named_at_once():
    text = LINES + "B,someday,1\nB,2027-03,many\n,2027-03,1\nB,2027-03,1,5\nB,2027-W05,1\n"
    assert set(faults(text)) == {"sales!B7", "sales!C8", "sales!A9", "sales!D10", "sales!B11"}


@pytest.mark.parametrize(
    ("text", "field"),
    [
        ("", "sales"),
        ("Item,Date,Qty\n", "sales!A1"),
        ("Part,2027-01,2027-02,2027-02\nA,1,2,3\n", "sales!D1"),
        ("Part,2027-01,Febuary,2027-03\nA,1,2,3\n", "sales!C1"),
    ],
)
def test_unusable_tables_are_refused(text, field):
    assert list(faults(text)) == [field]


def test_the_sheet_with_a_history_is_found_or_asked_for():
    def workbook(*names):
        book, content = Workbook(), io.BytesIO()
        book.active.append(["Read me", "first"])
        for name in names:
            sheet = book.create_sheet(name)
            sheet.append(["Item No.", "Forecast Date", "Forecast Quantity"])
            sheet.append([name, datetime(2027, 1, 4), 3])
        book.save(content)
        return content.getvalue()

    assert read(workbook("North")).columns["sheet"] == "North"
    assert "'North', 'South'" in faults(workbook("North", "South"))["sheet"]
    assert histories(read(workbook("North", "South"), sheet="south")) == {"South": [3]}
