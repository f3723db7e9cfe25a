import pytest

from models.planning import request_warnings
from models.reporting.grouping import grouped
from models.schema import PlanWarning, parse_request
from tests.models.plants import machine, plant, product

PERIODS = ["May", "June", "July"]


def warning(name, code="order_below_min_lot", **fields):
    return PlanWarning(code=code, product=name, message=f"About {name} {{alone}}.", **fields)


def test_three_products_stay_apart_however_many_warnings_they_have():
    warnings = [warning(name) for name in "ABCABC"]
    assert grouped(warnings, PERIODS) == warnings


def test_four_products_become_one_warning_where_the_first_stood():
    other, general = warning("A", "demand_unused"), warning(None)
    alike = [warning("A", periods=["July"]), warning("B", periods=["May"]), *map(warning, "CDA")]
    first, merged, last = grouped(iter([other, alike[0], general, *alike[1:]]), PERIODS)
    assert (first, last) == (other, general)
    assert (merged.product, merged.products) == (None, list("ABCD"))
    assert merged.periods == ["May", "July"]
    assert "4 products ('A', 'B', 'C' and 1 more)" in merged.message
    assert grouped([merged], PERIODS) == [merged]


@pytest.mark.parametrize(("machines", "expected"), [("MMMM", "M"), ("MMMN", None)])
def test_a_machine_is_named_only_if_all_share_it(machines, expected):
    alike = [warning(name, machine=on) for name, on in zip("ABCD", machines, strict=True)]
    assert [merged.machine for merged in grouped(alike, PERIODS)] == [expected]


def test_an_unknown_code_quotes_one_product_as_an_example():
    (merged,) = grouped([warning(name, "new") for name in "ABCD"], PERIODS)
    assert merged.message.endswith("For example: About A {alone}.")


def test_the_warnings_of_a_request_keep_their_advice():
    products = [product(name, 1, regular_cost=150) for name in "ABCDE"]
    request = parse_request(plant(3, products, machine("ABCDE")))
    (merged,) = grouped(request_warnings(request), request.periods)
    assert (merged.code, merged.periods) == ("demand_dropped_at_horizon", ["T3"])
    assert merged.products == list("ABCDE")
    assert "Raise backorder_cost" in merged.message
