import subprocess
import sys
import typing
import venv
import zipfile
from datetime import date

import pytest
from hatchling.builders.wheel import WheelBuilder

import lotwise
from models.history import proposal
from tests.support.commands import PROJECT_DIR

SALES = [("Nut", date(2026, month, 1), 40.0 + month % 3) for month in range(1, 13)]
CALLER = """
import lotwise
reveal_type(lotwise.solve({}).expected_cost)
reveal_type(lotwise.propose([]).periods)
lotwise.slove
"""


def imported_by(sandbox, *command):
    outcome = sandbox.run(*command, settings={"PYTHONPROFILEIMPORTTIME": "1"})
    assert outcome.returncode == 0, outcome.stderr
    return {line.rpartition("|")[2].strip() for line in outcome.stderr.splitlines()}


def test_the_import_loads_no_numerical_library_and_no_service(sandbox):
    imported = imported_by(sandbox, "python", "-c", "from lotwise import *")
    assert "models.history.schema" in imported
    assert not imported & {"numpy", "scipy", "numba", "highspy", "statsmodels", "app", "worker"}


@pytest.mark.parametrize("command", [("lotwise",), ("python", "-m", "lotwise")], ids=" ".join)
def test_the_command_starts_without_the_library_or_the_settings(sandbox, command):
    imported = imported_by(sandbox, *command, "example")
    assert "app.cli.entry" in imported
    assert not imported & {"pydantic", "pydantic_settings", "sqlalchemy", "numpy"}


@pytest.mark.parametrize(
    "options",
    [{}, {"period": "month", "horizon": 2, "first_period": "2027-03"}, {"periods": ["a", "b"]}],
)
def test_the_proposal_is_that_of_the_older_path(options):
    proposed = lotwise.propose(iter(SALES), **options)
    assert isinstance(proposed, lotwise.Proposal)
    assert [product.id for product in proposed.products] == ["Nut"]
    assert proposed == proposal.propose(SALES, **options)


@pytest.mark.parametrize(("option", "value"), [("period", "year"), ("horizon", 0)])
def test_a_faulty_option_of_a_proposal_is_named(option, value):
    with pytest.raises(lotwise.InvalidRequest) as refused:
        lotwise.propose(SALES, **{option: value})
    assert [error.field for error in refused.value.errors] == [option]


def test_annotations_resolve_at_run_time():
    assert typing.get_type_hints(lotwise.solve)["return"] is lotwise.Result


def test_a_caller_of_the_wheel_gets_real_types(tmp_path):
    (wheel,) = WheelBuilder(str(PROJECT_DIR)).build(directory=str(tmp_path), versions=["standard"])
    venv.create(tmp_path / "venv", symlinks=True)
    site_packages = next(tmp_path.glob("venv/lib/python*/site-packages"))
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site_packages)
    (tmp_path / "caller.py").write_text(CALLER)

    # With no other library in that environment, mypy reads only Lotwise.
    mypy = [sys.executable, "-m", "mypy", "--python-executable=venv/bin/python", "caller.py"]
    report = subprocess.run(mypy, cwd=tmp_path, capture_output=True, text=True).stdout

    cost, periods, misspelt, _summary = report.replace("builtins.", "").splitlines()
    assert cost.endswith('Revealed type is "float"')
    assert periods.endswith('Revealed type is "list[str]"')
    assert 'has no attribute "slove"' in misspelt
