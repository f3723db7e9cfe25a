import pytest

import lotwise
from tests.models.plants import with_options


@pytest.fixture(params=["extensive", "decomposition"])
def solve(request):
    """Solves by each exact method, and checks the optimum."""

    def solved(plant_request, cost):
        result = lotwise.solve(with_options(plant_request, method=request.param, relative_gap=0))
        assert (result.status, result.stop_reason) == ("optimal", "gap_reached")
        assert result.expected_cost == pytest.approx(cost)
        return result

    return solved
