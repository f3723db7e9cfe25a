from typing import get_args

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from pydantic import BaseModel

from app.spreadsheets.csv_writing import write_zip
from app.spreadsheets.loading import load_document
from app.spreadsheets.workbook.writing import request_sheets, request_workbook
from models.schema import Request, parse_request
from tests.app.spreadsheets.plants import full_plant, plant_with_bills, plants_with_every_field
from tests.models.plants import random_plant

AWKWARD = [
    *(
        "007",
        "7",
        "1.234",
        "1,5",
        "1e3",
        "=A1",
        '="x"',
        "-x",
        "@x",
        "'",
        "'a'",
        "'7",
        "#N/A",
        "# x",
    ),
    *("a", "A", " a", "a  b", " ", "a;b", "a|b", '"', "\u00a0", "\uffff", "\\uffff", "_x0041_"),
    *(
        "Jan 2027",
        "202701",
        "01/02/2027",
        "2027-01",
        "2027-01-01",
        "2027-W01",
        "46388",
        "Total",
        "all",
    ),
    *("product", "machine", "line", "to", "from", "mean", "note", "all periods", "forbidden"),
]
REPEATABLE = settings(derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
ids = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=("Cc", "Cs")), min_size=1, max_size=6
)
id_pairs = st.lists(ids, min_size=2, max_size=2, unique=True)


def assert_survives(document):
    request = parse_request(document)
    for content in (request_workbook(request), write_zip(request_sheets(request))):
        back = parse_request(load_document([("", content)]))
        assert back.model_dump(warnings=False) == request.model_dump(warnings=False)
        # The order of a machine's products decides which draw each one gets.
        for ours, theirs in zip(back.machines, request.machines, strict=True):
            assert list(ours.minutes_per_unit) == list(theirs.minutes_per_unit)


@pytest.mark.parametrize("document", list(plants_with_every_field()))
def test_every_field_survives(document):
    assert_survives(document)


@pytest.mark.parametrize("given", [{}, {"lot_multiple": 0}, {"lot_multiple": 1}])
def test_no_lot_multiple_differs_from_zero_and_from_one(given):
    plant = full_plant()
    plant["products"][1] |= given
    assert_survives(plant)
    back = parse_request(load_document([("", request_workbook(parse_request(plant)))]))
    assert back.products[1].lot_multiple == given.get("lot_multiple")


def declared_fields(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield annotation.__name__, name
            yield from declared_fields(field.annotation)
    for argument in get_args(annotation):
        yield from declared_fields(argument)


def used_fields(value):
    if isinstance(value, BaseModel):
        for name in value.model_fields_set:
            yield type(value).__name__, name
            yield from used_fields(getattr(value, name))
    elif isinstance(value, list):
        for item in value:
            yield from used_fields(item)


def test_no_field_of_the_schema_is_left_out_of_that_round_trip():
    used = {
        field for plant in plants_with_every_field() for field in used_fields(parse_request(plant))
    }
    assert set(declared_fields(Request)) == used


@settings(REPEATABLE, max_examples=10)
@given(st.integers(0, 10**6), st.integers(2, 5), st.integers(1, 4), st.integers(1, 3))
def test_random_plants_survive(seed, products, periods, machines):
    assert_survives(random_plant(seed, products, periods, machines=machines, extras=True))


@settings(REPEATABLE, max_examples=15)
@given(id_pairs, ids, id_pairs, ids)
@example(["a", "A"], "machine", ["Jan 2027", "2027-01"], "a;b")
def test_any_id_survives(products, machine, periods, family):
    assert_survives(full_plant(*products, machine, *periods, family))


@settings(REPEATABLE, max_examples=5)
@given(st.lists(ids, min_size=3, max_size=3, unique=True))
@example(["Total", "component", "# x"])
def test_any_id_survives_in_a_bill(products):
    assert_survives(plant_with_bills(*products))
