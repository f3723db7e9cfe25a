"""The brake requests, and what their results must look like."""

import json

import pytest

from app.resources import examples_dir
from tests.support.commands import BRAKE_MEAN, BRAKE_MEAN_OPTIMUM
from tests.support.plants import unhurried


def brake_example() -> dict:
    return unhurried(json.loads((examples_dir() / "brake.json").read_text()))


def brake_mean() -> dict:
    return unhurried(json.loads(BRAKE_MEAN.read_text()))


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
