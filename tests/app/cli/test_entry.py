import json
from importlib.metadata import version

import pytest

from app.cli.commands import COMMANDS
from models.schema import parse_request


def test_version(sandbox):
    outcome = sandbox.run("python", "-m", "lotwise", "--version")

    assert outcome.stdout == f"lotwise {version('lotwise')}\n"


def test_no_command_lists_the_commands(lotwise):
    outcome = lotwise()

    assert outcome.exit_code == 2
    assert all(name in outcome.stderr for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(lotwise, name):
    outcome = lotwise(name, "--help")

    assert outcome.exit_code == 0
    assert outcome.stdout.startswith(f"usage: lotwise {name}")


def test_an_example_can_be_named(lotwise):
    request = parse_request(json.loads(lotwise("example", "shop-floor").stdout))
    assert request.machines[0].calendar.shifts


def test_the_example_with_two_stages_has_orders_that_wait_and_none_that_cannot(lotwise, tmp_path):
    assert lotwise("example", "two-stage", "-o", tmp_path / "soap.xlsx").exit_code == 0
    plan = json.loads(lotwise("solve", tmp_path / "soap.xlsx", "--work-limit=2").stdout)

    assert any(order["wait_minutes"] for order in plan["production_orders"])
    assert plan["purchase_orders"][0]["firm"]
    assert "component_not_ready" not in [warning["code"] for warning in plan["warnings"]]


def test_example_is_a_valid_request(lotwise):
    request = parse_request(json.loads(lotwise("example").stdout))

    assert len(request.periods) == 12


def test_prepare_reports_on_standard_error(lotwise):
    outcome = lotwise("prepare")

    assert (outcome.exit_code, outcome.stdout) == (0, "")
    assert "ready" in outcome.stderr
