"""With a budget of work, nothing may depend on the clock or on the cores."""

import itertools
import random

import pytest

import lotwise
from benchmarks.generated import generated_plant
from tests.models.plants import case, with_options


def in_batches(request):
    return request | {"products": [item | {"lot_multiple": 25} for item in request["products"]]}


PLANTS = {
    "searched": generated_plant(10, 2, 6, 8),
    "decomposed": case("small-0"),
    "by the MIP": with_options(case("small-1"), method="extensive"),
    "batches": in_batches(generated_plant(6, 1, 5, 1)),
    "uncertain batches": in_batches(generated_plant(6, 1, 4, 8)),
}


def plan(request, threads=1, **options):
    request = with_options(request, **{"work_limit": 0.6, "relative_gap": 0} | options)
    return lotwise.solve(request, threads=threads).model_dump(exclude={"seconds"})


@pytest.mark.parametrize("name", PLANTS)
def test_the_same_request_gives_the_same_result(name, work_clock, monkeypatch):
    options = {"work_limit": 1.2} if name == "by the MIP" else {}
    first, rng = plan(PLANTS[name], **options), random.Random(0)
    erratic = itertools.accumulate(rng.uniform(0, 100) for _ in itertools.count())
    monkeypatch.setattr(work_clock, "monotonic", lambda: next(erratic))
    assert plan(PLANTS[name], threads=2, time_limit_seconds=0.001, **options) == first


def test_another_seed_gives_another_search():
    request = with_options(generated_plant(20, 2, 10, 1), work_limit=0.1, outlook=False)
    one, other = (lotwise.solve(with_options(request, solver_seed=seed)) for seed in (1, 2**63 - 1))
    assert one.schedule != other.schedule
    assert one.stop_reason == other.stop_reason == "work_limit"


def test_an_analysis_is_repeatable_too():
    request = with_options(generated_plant(10, 1, 4, 3), work_limit=0.2, method="search")
    one, other = (lotwise.analyze("value", request) for _ in range(2))
    assert one == other
