import highspy
import pytest

import lotwise
from models.plant.fast_paths import FastPath
from models.solvers.child import ENDED
from models.solvers.mip import extensive, highs
from tests.models.clock import WorkClock
from tests.models.plants import with_options


@pytest.fixture(autouse=True)
def work_clock(monkeypatch):
    return WorkClock(monkeypatch)


@pytest.fixture(params=["fast", "general"])
def paths(request, monkeypatch):
    """Runs a test again as if the plant had a rule that no fast path understands."""
    if request.param == "general":
        monkeypatch.setattr(FastPath, "suits", lambda *_: False)
    return request.param


class MipInThisProcess:
    """HiGHS needs far less time for a tiny plant than a process needs to start."""

    def __init__(self, _target, *arguments):
        highspy.Highs.resetGlobalScheduler(True)  # pricing may have started it with more threads
        self.messages = []
        highs.solve(lambda *message: self.messages.append(message), *arguments)
        assert "bound" in dict(self.messages)

    def receive(self, _seconds):
        return [*self.messages, (ENDED, False)]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass


@pytest.fixture
def quick_mip(monkeypatch):
    monkeypatch.setattr(extensive, "Child", MipInThisProcess)


@pytest.fixture(params=["extensive", "decomposition", "search"])
def solve(request, quick_mip):
    """Solves by each method, and checks the optimum. Search proves it only with one scenario."""

    def solved(plant_request, cost):
        options = {"method": request.param, "relative_gap": 0, "time_limit_seconds": 6}
        result = lotwise.solve(with_options(plant_request, **options), threads=1)
        if request.param != "search" or result.scenario_count == 1:
            assert (result.status, result.stop_reason) == ("optimal", "gap_reached")
        assert result.expected_cost == pytest.approx(cost)
        return result

    return solved
