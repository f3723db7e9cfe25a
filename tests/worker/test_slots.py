import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from worker.slots import Slots


@pytest.fixture
def stopping():
    return threading.Event()


def is_admitted(slots, wait=False):
    with slots.one(wait=wait) as taken:
        return taken


def test_no_more_than_the_count_are_admitted(stopping):
    slots = Slots(2, stopping)
    with slots.one(wait=False) as first, slots.one(wait=False) as second:
        assert (first, second, is_admitted(slots)) == (True, True, False)
    assert is_admitted(slots)


def test_a_lone_job_keeps_others_out_and_refuses_a_rival(stopping):
    slots = Slots(2, stopping)
    with slots.one(wait=True), slots.all_others(lambda: True) as is_alone:
        with slots.all_others(lambda: True) as rival_is_alone:
            assert (is_alone, rival_is_alone) == (True, False)
        assert not is_admitted(slots)
    assert is_admitted(slots)


def test_a_lone_job_waits_for_its_neighbour_only_while_it_is_wanted(stopping):
    slots, wanted = Slots(3, stopping), iter([True, False])
    with slots.one(wait=True), slots.one(wait=True):
        with slots.all_others(lambda: next(wanted)) as is_alone:
            assert not is_alone
        assert is_admitted(slots)


def test_stopping_ends_a_wait(stopping):
    slots = Slots(1, stopping)
    with ThreadPoolExecutor(1) as pool, slots.one(wait=True):
        waiter = pool.submit(is_admitted, slots, wait=True)
        stopping.set()
        assert waiter.result(30) is False
