from datetime import datetime

import pytest

from app.spreadsheets.dates import DateReader
from app.spreadsheets.numbers import NumberReader
from app.spreadsheets.sheets import Cell, read_text
from tests.app.spreadsheets.plants import faults_of


def cell(value, number_format="", column=3):
    return Cell("Demand", 4, column, value, number_format)


@pytest.mark.parametrize(
    ("text", "number"),
    {
        "13,75": 13.75,
        "0,125": 0.125,
        "32.000,00": 32000,
        "1,234,567.5": 1234567.5,
        "1\u202f234,5": 1234.5,
        "1'234.5": 1234.5,
        "12,34,567": 1234567,
        "302.35-": -302.35,
        "(32000.00)": -32000,
        "\u22125": -5,
        "7 %": 0.07,
        "1,5E+03": 1500,
        "€ 12.50": 12.5,
    }.items(),
)
def test_spellings_of_numbers(text, number):
    assert NumberReader([]).read(cell(text)) == number


@pytest.mark.parametrize("value", ["nan", "inf", "1e999", "1,2,3", "1 2", "-", "5 kg", "1_0", True])
def test_what_is_no_number_is_refused(value):
    assert list(faults_of(NumberReader([]).read, cell(value))) == ["Demand!C4"]


def test_an_ambiguous_number_follows_its_column_then_its_sheet_and_is_never_guessed():
    unsure = cell("1.234")
    assert NumberReader([cell("2,5"), cell("2.5", column=1)]).read(unsure) == 1234
    assert NumberReader([cell("2.5", column=1)]).read(unsure) == 1.234
    assert NumberReader([], "comma").read(unsure) == 1234
    for others in ([], [cell("2,5"), cell("2.5")]):
        assert "`decimal`" in faults_of(NumberReader(others).read, unsure)["Demand!C4"]
    assert "decimal point" in faults_of(NumberReader([], "point").read, cell("13,75"))["Demand!C4"]


@pytest.mark.parametrize(
    ("label", "spellings"),
    [
        ("2027-01-31", [20270131, "31.01.2027", "1/31/27", "31-Jan-2027", "Jan 31st, 2027", 46418]),
        ("2027-01-31", ["2027-01-31T08:00:00Z", "Sunday, January 31, 2027", datetime(2027, 1, 31)]),
        ("2027-03", [202703, "03.2027", "3/2027", "March 2027", "März 2027", "Mar-27", "2027M03"]),
        ("2027-W05", ["W5 2027", "2027-W05", "KW 05/2027", "2027w5"]),
    ],
)
def test_spellings_of_dates(label, spellings):
    assert {DateReader([]).read(cell(spelling)).label for spelling in spellings} == {label}


def test_a_date_shown_as_a_month_is_that_month():
    assert DateReader([]).read(cell(datetime(2027, 1, 1), "mmm-yy")).label == "2027-01"


def test_an_ambiguous_date_follows_the_others_and_is_never_guessed():
    unsure = cell("01/02/2027")
    assert DateReader([cell("31/01/2027")]).read(unsure).label == "2027-02-01"
    assert DateReader([], "mdy").read(unsure).label == "2027-01-02"
    assert "`date_order`" in faults_of(DateReader([unsure]).read, unsure)["Demand!C4"]
    assert DateReader([cell("202714")]).read(cell("202702")).label == "2027-W02"


@pytest.mark.parametrize(
    "given", [cell(" 007\u00a0"), cell(7, "000"), cell(7.0, "000"), cell('="007"'), cell("'007")]
)
def test_ids_keep_their_leading_zeros(given):
    assert read_text(given) == "007"
