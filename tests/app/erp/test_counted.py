import random

import pytest

from app.erp.counted import Uncounted
from models.schema.limits import MAX_TEXT_LENGTH


def states(count: int) -> dict[int, bool]:
    draw = random.Random(count)
    return {number: draw.random() < 0.5 for number in draw.sample(range(9000, 9999), count)}


@pytest.mark.parametrize("count", [0, 1, 2, 60])
def test_a_name_carries_the_drafts_and_all_later_orders(count):
    is_draft = states(count)
    name = Uncounted.of(is_draft).marked("Works [ERP 5.1.1]")
    assert name.startswith("Works [ERP ") and name.count("[") == 1
    uncounted = Uncounted.in_name(name)
    assert {number: number in uncounted for number in is_draft} == is_draft
    assert max(is_draft, default=0) + 1 in uncounted


def test_a_mark_that_does_not_fit_loses_no_draft():
    is_draft = states(900)
    name = Uncounted.of(is_draft).marked("W" * MAX_TEXT_LENGTH)
    assert len(name) <= MAX_TEXT_LENGTH
    assert all(number in Uncounted.in_name(name) for number in is_draft if is_draft[number])


@pytest.mark.parametrize("name", [None, "Works", "[ERP]", "[ERP 1..2]", "[ERP 3] Works"])
def test_other_names_have_no_mark(name):
    assert Uncounted.in_name(name) is None
