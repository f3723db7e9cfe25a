import json
import os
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


@pytest.fixture
def variables(monkeypatch, tmp_path):
    """Sets variables for the `lotwise` fixture, in place of the developer's own."""

    def use(**values: str) -> None:
        for name in [name for name in os.environ if name.upper().startswith("LOTWISE_")]:
            monkeypatch.delenv(name)
        for name, value in {"LOTWISE_DATA_DIR": str(tmp_path / "data"), **values}.items():
            monkeypatch.setenv(name, value)

    use()
    return use
