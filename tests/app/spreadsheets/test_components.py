from itertools import pairwise

import pytest

from models.schema.limits import MAX_BILL_LEVELS
from tests.app.spreadsheets.plants import PLANT, faults_of, read

HEADER = "product,component,units per unit\n"
BILLS = HEADER + "007,Nut,2\nNut,Wire,0.25\n"
TABLES = {
    "products": "product,holding cost,backorder cost,purchased\n007,1,9\nNut,1,9\nWire,1,,yes\n",
    "components": BILLS,
}


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"components": "Qty;Item;Ingredient;note\n2;007;nut;x\n0,25;NUT; wire\n"},
        {"components": "", "BOM": "MATNR,IDNRK,MENGE\n007,Nut,2\nNut,Wire,0.25\n"},
    ],
)
def test_bills_are_read_as_people_lay_them_out(tables):
    bolt, nut, wire = read(**TABLES | tables)["products"]
    assert (bolt["components"], nut["components"]) == ({"Nut": 2}, {"Wire": 0.25})
    assert wire == {"id": "Wire", "holding_cost": 1, "purchased": True}


@pytest.mark.parametrize(
    ("tables", "field", "cause"),
    [
        ({"components": BILLS + "Nut,007,1\n"}, "components!B2", "itself: 007 > Nut > 007"),
        ({"components": BILLS + "Nut,Nut,1\n"}, "components!B4", "itself: Nut > Nut"),
        ({"components": HEADER + "Nut,Wyre,1\n"}, "components!B2", "did you mean 'Wire'"),
        ({"components": HEADER + "Nutt,Wire,1\n"}, "components!A2", "did you mean 'Nut'"),
        ({"components": BILLS + "007,nut,2\n"}, "components!B4", "given in components!B2"),
        ({"components": HEADER + "Nut,Wire,\n"}, "components!C2", "is empty"),
        ({"components": HEADER + "Nut,Wire,0\n"}, "components!C2", "must be greater than"),
        ({"components": HEADER + "Nut,Wire,1\nWire,007,1\n"}, "components!B3", "`purchased`"),
        ({"components": "product,component\nNut,Wire\n"}, "components!A1", "`units per unit`"),
        ({"demand": "product,value\n007,1\nWire,5\n"}, "products!C4", "is required"),
        ({"routes": "product,minutes per unit\n007,1\nNut,1\nWire,1\n"}, "routes!B4", "purchased"),
    ],
)
def test_a_fault_in_a_bill_is_reported_once_at_its_cell(tables, field, cause):
    machines = "machine,capacity minutes,default changeover minutes\nPress,4800,5\n"
    faults = faults_of(read, **TABLES | {"machines": machines} | tables)
    assert list(faults) == [field]
    assert cause in faults[field]


def test_a_bill_that_is_too_deep_is_refused_with_its_path():
    names = [f"P{level}" for level in range(MAX_BILL_LEVELS + 1)]
    faults = faults_of(
        read,
        products="product,holding cost,backorder cost\n" + "".join(f"{n},1,9\n" for n in names),
        routes="product,minutes per unit\n" + "".join(f"{name},1\n" for name in names),
        demand="product,value\nP0,1\n",
        changeovers="",
        components=HEADER + "".join(f"{a},{b},1\n" for a, b in pairwise(names)),
    )
    assert list(faults) == ["components!B2"]
    assert f"the limit is {MAX_BILL_LEVELS}: P0 > P1 > " in faults["components!B2"]


def test_a_planners_own_list_of_components_is_still_passed_over():
    assert read(components="component,quantity,supplier\nWire,500,Acme\n") == PLANT
