import pytest

import lotwise
from benchmarks.generated import generated_plant
from tests.models.plants import case, with_options


def test_search_proves_a_certain_plant():
    result = lotwise.solve(case("brake-mean", method="search"), threads=1)
    assert (result.method, result.status) == ("search", "optimal")
    assert result.expected_cost == pytest.approx(1897685.01, rel=1e-4)


@pytest.mark.parametrize("threads", [1, 2])
def test_search_brackets_the_optimum_of_an_uncertain_plant(threads):
    result = lotwise.solve(case("small-0", method="search", time_limit_seconds=2), threads=threads)
    assert result.lower_bound <= 19648.44 <= result.expected_cost + 0.01 < 19648.44 * 1.02


@pytest.mark.parametrize("method", ["auto", "decomposition"])
def test_a_plant_with_too_many_sequences_is_searched(method):
    request = with_options(generated_plant(24, 2, 8, 30), method=method, time_limit_seconds=2)
    result = lotwise.solve(request, threads=1)
    assert result.method == "search"
    assert ("method_changed" in [w.code for w in result.warnings]) == (method != "auto")
    repriced = lotwise.evaluate(request, result.schedule)
    assert result.expected_cost == pytest.approx(repriced.expected_cost)
    assert repriced.lower_bound < result.lower_bound < result.expected_cost
