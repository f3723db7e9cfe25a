import json
from dataclasses import dataclass

import pytest

from app.cli import main


@dataclass
class Outcome:
    exit_code: int
    stdout: str
    stderr: str


@pytest.fixture
def lotwise(capsys):
    """Run a command in this process, which is quicker than the sandbox."""

    def run(*arguments: object) -> Outcome:
        try:
            exit_code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            exit_code = stop.code
        return Outcome(exit_code, *capsys.readouterr())

    return run


@pytest.fixture
def save(tmp_path):
    def write(document: object, name: str = "plant.json"):
        path = tmp_path / name
        path.write_text(json.dumps(document))
        return path

    return write
