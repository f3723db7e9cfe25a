"""The brake requests, and what their results must look like."""

import json

import pytest

from app.resources import examples_dir
from tests.support.commands import BRAKE_MEAN, BRAKE_MEAN_OPTIMUM


def brake_example() -> dict:
    """The shipped example, with a time limit that keeps the suite short on a slow machine."""
    request = json.loads((examples_dir() / "brake.json").read_text())
    request["options"] = {**request.get("options", {}), "time_limit_seconds": 10}
    return request


def brake_mean() -> dict:
    return json.loads(BRAKE_MEAN.read_text())


def assert_is_brake_plan(result: dict) -> None:
    (sequences,) = result["schedule"].values()
    assert len(sequences) == 12
    carried_in = [sequence[0] for sequence in sequences]
    assert carried_in == ["P1", *(sequence[-1] for sequence in sequences[:-1])]
    assert sum(result["costs"].values()) == pytest.approx(result["expected_cost"])
    # The paper's schedules cost 2.02 to 2.06 million; the draw moves that by a few percent.
    assert 1.9e6 < result["expected_cost"] < 2.2e6
    assert result["lower_bound"] <= result["expected_cost"]


def assert_is_brake_mean_optimum(result: dict) -> None:
    assert result["status"] == "optimal"
    assert result["expected_cost"] == pytest.approx(BRAKE_MEAN_OPTIMUM, rel=1e-4)
