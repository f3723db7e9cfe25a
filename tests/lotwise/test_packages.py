"""Lotwise beside a caller's own `app`, `models` and `worker`."""

import json
import sys

import pytest

from tests.app.store.fixtures import add_job, on_embedded_only
from tests.support.commands import BRAKE_MEAN
from tests.support.waiting import wait_for

NAMES = ("app", "models", "worker")
MUST_NOT_RUN = "raise SystemExit('The module of the caller was imported')"
COMMANDS = [("lotwise",), ("python", "-m", "lotwise"), ("python", "-Xutf8", "-mlotwise")]


def write(sandbox, name, content=""):
    path = sandbox.directory / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(content)
    return path


def shadow_every_package(sandbox, ending=".py"):
    for name in NAMES:
        write(sandbox, name + ending, MUST_NOT_RUN)
    sandbox.environment["PYTHONPATH"] = str(sandbox.directory)


@pytest.mark.parametrize("ending", [".py", "/__init__.py"])
@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_the_command_is_immune(sandbox, command, ending):
    shadow_every_package(sandbox, ending)
    outcome = sandbox.run(*command, "example")
    assert outcome.returncode == 0, outcome.stderr
    assert len(json.loads(outcome.stdout)["periods"]) == 12


@on_embedded_only
def test_the_worker_and_its_solver_are_immune(sandbox, environment, jobs):
    shadow_every_package(sandbox)
    job_id = add_job(jobs, document=BRAKE_MEAN.read_text())
    variables = environment | {"LOTWISE_SWEEP_SECONDS": "0.1"}
    worker = sandbox.start(["python", "-m", "lotwise", "worker"], "worker", variables)
    wait_for(lambda: worker.poll() or jobs.get(job_id).finished_at, "the job's end", 120)
    assert jobs.get(job_id).status == "succeeded"
    assert "The module of the caller" not in sandbox.read("worker.err")


def test_the_path_is_left_as_it_was(sandbox):
    program = (
        "import sys; from lotwise._packages import import_own_packages; "
        "before = sys.path[:]; import_own_packages(); print(sys.path == before)"
    )
    assert sandbox.run("python", "-c", program).stdout == "True\n"


@pytest.mark.parametrize("file", ["models.py", "models/__init__.py"])
@pytest.mark.parametrize("program", ["import lotwise", "import models, lotwise"])
def test_the_import_names_the_clash_and_the_remedy(sandbox, file, program):
    path = write(sandbox, file)
    error = sandbox.run("python", "-c", program).stderr.splitlines()[-1]
    assert error.startswith("ImportError: Lotwise needs the name `models`")
    assert f"taken by {path.resolve()}. Rename that module" in error


def test_another_package_that_is_run_is_not_taken_for_the_command(sandbox):
    write(sandbox, "tool/__init__.py", "from lotwise import Result")
    write(sandbox, "tool/__main__.py", "print('ran')")
    assert sandbox.run("python", "-m", "tool", "lotwise").stdout == "ran\n"


def test_the_library_leaves_a_caller_its_app_and_worker(sandbox):
    write(sandbox, "worker.py", "OWNER = 'caller'")
    write(sandbox, "models/weights.txt")  # A folder of data is no module.
    program = (
        "import json, sys, lotwise, worker\n"
        "if __name__ == '__main__':\n"
        "    result = lotwise.solve(json.load(sys.stdin))\n"
        "    import app\n"
        "    print(app.worker.OWNER, len(result.periods))"
    )
    outcome = sandbox.run(
        sys.executable, write(sandbox, "app.py", program), stdin=BRAKE_MEAN.read_text()
    )
    assert outcome.stdout == "caller 12\n", outcome.stderr
