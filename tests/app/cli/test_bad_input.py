import pytest

from models.schema import MAX_BODY_BYTES
from tests.support.commands import BRAKE_MEAN, CASES_DIR


def test_every_faulty_field_is_named(lotwise, save, plant):
    plant["products"][0]["holding_cost"] = -1
    plant["machines"][0]["min_utilization"] = "high"

    outcome = lotwise("solve", save(plant))

    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "holding_cost" in outcome.stderr
    assert "min_utilization" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["absent.json"], "cannot read absent.json"),
        ([CASES_DIR], "Is a directory"),
        ([BRAKE_MEAN, "--time-limit", "-1"], "time_limit_seconds"),
        ([BRAKE_MEAN, "--work-limit", "0"], "work_limit"),
        ([BRAKE_MEAN, "--gap", "nan"], "relative_gap"),
        ([BRAKE_MEAN, "--method", "magic"], "method"),
        ([BRAKE_MEAN, "--threads", "0"], "--threads"),
        ([BRAKE_MEAN, "--output", "absent/plan.json"], "no directory"),
        ([CASES_DIR / "brake-10.json", "--scenarios", "5"], "explicit"),
    ],
)
def test_bad_arguments_are_refused(lotwise, arguments, expected):
    outcome = lotwise("solve", *arguments)

    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert expected in outcome.stderr


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b"\x80\x81", b'{"options": 3}'])
def test_a_file_that_is_no_request_is_refused(lotwise, tmp_path, content):
    (tmp_path / "odd.json").write_bytes(content)

    outcome = lotwise("solve", tmp_path / "odd.json", "--time-limit", "5")

    assert outcome.exit_code == 2
    assert "odd.json cannot be used" in outcome.stderr


def test_an_oversized_file_is_refused(lotwise, tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(MAX_BODY_BYTES + 1)

    outcome = lotwise("solve", tmp_path / "huge.json")

    assert outcome.exit_code == 2
    assert "larger than the limit" in outcome.stderr


def test_errors_carry_no_terminal_escapes(lotwise, save, plant):
    plant["\x1b[2Jwipe"] = 1

    outcome = lotwise("solve", save(plant))

    assert "\x1b" not in outcome.stderr
    assert "wipe" in outcome.stderr
