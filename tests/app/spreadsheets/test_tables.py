import io

import pytest
from openpyxl import load_workbook

from app.spreadsheets.loading import load_document
from app.spreadsheets.workbook.writing import request_workbook
from models.schema import parse_request
from tests.app.spreadsheets.plants import PLANT, TABLES, faults_of, files, read


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"demand": "Demand\n\n ITEM ;Feb 2027;01.2027\nnut ;40,5;30\n007;0;1.200\n"},
        {"demand": "MATNR,PDATU,PLNMG\n007,20270131,1200\nNut,20270101,30\nNut,20270215,40.5\n"},
        {"demand": "month,007,Nut\n202701,1200,30\n202702,0,40.5\n"},
        {"demand": "product,all periods,2027-01,note\n007,0,1200,new\nNut,40.5,30\n"},
        {"demand": "product,2027-01,2027-02,Total\n007,1200,0,1200\nNut,30,40.5,70.5\nTotal,1,1,1"},
        {"periods": "Month\nJanuary 2027\nFebruary 2027\n"},
        {"changeovers": "machine,from,to,minutes\npress,007,Nut,15\npress,Nut,007,Forbidden\n"},
        {"changeovers": "from \\ to,007,Nut\n007,-,15\nNut,forbidden,-\n"},
        {"machines": "machine\nPress\n", "capacity": "machine,minutes\nPress,4 800\n"},
        {"routes": "", "plant - Routes (1)": "Product,Minutes_Per_Unit\n007,1.5\nNut,2\n"},
        {"sums": "a,b\n1,2\n", "# old demand": TABLES["demand"]},
    ],
)
def test_other_layouts_state_the_same_plant(tables):
    assert read(**tables) == PLANT


def test_an_accent_matches_however_it_is_composed():
    machines = TABLES["machines"].replace("Press", "Fra\u0308se")
    routes = TABLES["routes"].replace("Press", "Fr\u00e4se")
    assert read(machines=machines, routes=routes)["machines"][0]["id"] == "Fr\u00e4se"


def test_parameters_may_be_columns():
    demand = "product,distribution,mean,std\n007,Gamma,5,2\nNut,poisson,3,\n"
    assert [product["demand"] for product in read(demand=demand)["products"]] == [
        {"distribution": "gamma", "mean": 5, "std": 2},
        {"distribution": "poisson", "mean": 3},
    ]


@pytest.mark.parametrize(
    ("words", "answer"),
    [("yes Y TRUE 1 1.0 WAHR Sí", True), ("No n false 0 0,00 FALSCH off", False)],
)
def test_yes_and_no_are_read_as_people_type_them(words, answer):
    for word in words.split():
        assert read(settings=f"setting;value\noutlook; {word} \n")["options"]["outlook"] is answer


@pytest.mark.parametrize("value", [True, False, 1, 0])
def test_a_workbook_may_hold_a_real_boolean(value):
    workbook = load_workbook(io.BytesIO(request_workbook(parse_request(PLANT))))
    (row,) = (row for row in workbook["Settings"] if row[0].value == "options.outlook")
    row[1].value = value
    workbook.save(saved := io.BytesIO())
    assert load_document([("", saved.getvalue())])["options"]["outlook"] is bool(value)


@pytest.mark.parametrize("word", ["maybe", "2", "-1", "0.1", "10", "1.000"])
def test_any_other_answer_is_refused_at_its_cell(word):
    assert faults_of(read, settings=f"setting,value\noptions.outlook,{word}\n") == {
        "settings!B2": f"'{word}' is neither yes nor no"
    }


def test_all_faults_come_at_once_each_at_its_cell():
    faults = faults_of(
        read,
        products="product,holding cost,backorder cost,regular cots\n007,-1,ten\nNut,,20\n",
        demand="product,2027-01,2027-02\n007,5,\nNut,-3,4\nNutt,1,1\n",
        changeovers="from,007,Nut\n007,,15\nNut,,\n",
        settings="setting,value\nmethod,magic\ntime limit,5\n",
    )
    expected = {
        "products!D1": "did you mean 'regular_cost'",
        "products!B2": "greater than or equal to 0",
        "products!C2": "'ten' is not a number",
        "products!B3": "is required",
        "demand!C2": "no value for 2027-02",
        "demand!B3": "greater than or equal to 0",
        "demand!A4": "did you mean 'Nut'",
        "changeovers!B3": "is missing; give a value, 'forbidden'",
        "settings!B2": "none of: auto",
        "settings!A3": "did you mean 'time_limit_seconds'",
    }
    assert faults.keys() == expected.keys()
    assert [field for field, part in expected.items() if part not in faults[field]] == []


@pytest.mark.parametrize(
    ("tables", "field", "cause"),
    [
        ({"demand": "product,value\n007,1,5\nNut,2\n"}, "demand!C2", "no heading"),
        ({"demand": "product,value\n7,1\nNut,2\n"}, "demand!A2", "not in the sheet Products"),
        ({"demand": "product,value\n007,1\nNut,2\nnut,3\n"}, "demand!B4", "already given"),
        ({"demand": "product,2027-01,2027-03\n007,1,2\nNut,1,2\n"}, "demand!C1", "Periods"),
        ({"demand": "product,value\n007,1\n"}, "products!A3", "add it to the sheet Demand"),
        ({"demand": "product,distribution,mean\n007,gamma,1\n"}, "demand!B2", "`demand.std`"),
        ({"capacity": "machine,minutes\nPress,5\n"}, "capacity!B2", "given in machines!B2"),
        ({"machines": "machine,min utilization (%)\nPress,1\n"}, "machines!B1", "not a known"),
        ({"periods": "period\n01/01/2027\n01/02/2027\n"}, "periods!A3", "`date_order`"),
        ({"changeovrs": TABLES["changeovers"]}, "changeovrs", "did you mean 'Changeovers'"),
        ({"products": "product,holding cost\n007,1\n"}, "products!A1", "`backorder_cost`"),
        ({"products": ""}, "Products", "missing"),
        ({"periods": "period\n"}, "Periods", "no rows"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tables, field, cause):
    assert cause in faults_of(read, **tables)[field]


def test_sales_history_is_pointed_to_its_own_command():
    assert "lotwise history" in faults_of(load_document, [("demand.csv", b"item,qty\nA,1")])[""]


def test_json_cannot_be_mixed_with_tables():
    assert list(faults_of(load_document, [*files(), ("plant.json", b"{}")])) == ["plant.json"]
