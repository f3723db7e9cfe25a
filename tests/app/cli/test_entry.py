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


def test_example_is_a_valid_request(lotwise):
    request = parse_request(json.loads(lotwise("example").stdout))

    assert len(request.periods) == 12


def test_prepare_reports_on_standard_error(lotwise):
    outcome = lotwise("prepare")

    assert (outcome.exit_code, outcome.stdout) == (0, "")
    assert "ready" in outcome.stderr
