import json

import pytest

from tests.support.commands import BRAKE_MEAN


def test_a_result_and_its_bare_schedule_cost_what_the_solve_said(lotwise, save):
    solved = json.loads(lotwise("solve", BRAKE_MEAN).stdout)

    for document in (solved, solved["schedule"]):
        outcome = lotwise("evaluate", BRAKE_MEAN, "--schedule", save(document, "schedule.json"))

        assert json.loads(outcome.stdout)["expected_cost"] == pytest.approx(solved["expected_cost"])


def test_a_machine_may_be_called_schedule(lotwise, save, plant):
    plant["machines"][0]["id"] = "schedule"
    schedule = {"schedule": [["P1"]] * 12}

    outcome = lotwise("evaluate", save(plant), "--schedule", save(schedule, "schedule.json"))

    assert json.loads(outcome.stdout)["schedule"] == schedule


def test_a_faulty_schedule_is_blamed_on_its_file(lotwise, save):
    schedule = save({"line": [["P1", "P9"]] + [["P1"]] * 11}, "mine.json")

    outcome = lotwise("evaluate", BRAKE_MEAN, "--schedule", schedule)

    assert outcome.exit_code == 2
    assert "mine.json" in outcome.stderr
    assert "P9" in outcome.stderr


def test_standard_input_cannot_hold_both(lotwise):
    outcome = lotwise("evaluate", "-", "--schedule", "-")

    assert outcome.exit_code == 2
    assert "only one" in outcome.stderr
