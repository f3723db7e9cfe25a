import json

import pytest

from app.cli.entry import build_parser
from app.cli.inputs import read_request
from app.resources import examples_dir
from tests.support.commands import BRAKE_MEAN, BRAKE_MEAN_OPTIMUM, press_ctrl_c
from tests.support.plants import slow_plant
from tests.support.waiting import wait_for

OPTIMUM = pytest.approx(BRAKE_MEAN_OPTIMUM, rel=1e-4)
UNHURRIED = "--time-limit=600"  # The gap ends these solves, long before.
# Otherwise the first plan would show only with the next line, seconds later.
WITH_EVERY_PROGRESS_LINE = """
from app.cli import main
from app.cli.display import progress
progress._SECONDS_BETWEEN_LINES = 0
raise SystemExit(main())
"""


def test_piped_solve_prints_json_and_loads_no_service_library(sandbox):
    outcome = sandbox.run(
        "lotwise",
        "solve",
        "-",
        UNHURRIED,
        stdin=BRAKE_MEAN.read_text(),
        settings={"PYTHONPROFILEIMPORTTIME": "1"},
    )

    assert outcome.returncode == 0
    assert json.loads(outcome.stdout)["expected_cost"] == OPTIMUM
    imported = {line.rpartition("|")[2].strip() for line in outcome.stderr.splitlines()}
    assert "models.schema" in imported
    assert not imported & {"fastapi", "uvicorn", "sqlalchemy", "celery", "rich"}


def test_output_goes_to_the_file_alone(lotwise, tmp_path):
    outcome = lotwise("solve", BRAKE_MEAN, UNHURRIED, "--quiet", "--output", tmp_path / "plan.json")

    assert (outcome.exit_code, outcome.stdout, outcome.stderr) == (0, "", "")
    assert json.loads((tmp_path / "plan.json").read_text())["expected_cost"] == OPTIMUM


def test_flags_override_the_request():
    flags = ["--time-limit=7", "--gap=0", "--method=extensive", "--scenarios=3", "--seed=0"]
    arguments = build_parser().parse_args(["solve", str(examples_dir() / "brake.json"), *flags])

    request = read_request(arguments)

    assert request.options.time_limit_seconds == 7
    assert request.options.relative_gap == 0
    assert request.options.method == "extensive"
    assert (request.scenarios.count, request.scenarios.seed) == (3, 0)


def test_the_limit_given_as_a_flag_is_the_one_that_counts(tmp_path):
    path = tmp_path / "plant.json"
    path.write_text(json.dumps(json.loads(BRAKE_MEAN.read_text()) | {"options": {"work_limit": 9}}))

    def options(*flags):
        return read_request(build_parser().parse_args(["solve", str(path), *flags])).options

    assert options("--time-limit=7").work_limit is None
    both = options("--time-limit=7", "--work-limit=3", "--solver-seed=4")
    assert (both.work_limit, both.solver_seed, both.usual_seconds) == (3, 4, 3)


@pytest.mark.parametrize("command", [["solve"], ["evaluate", "--schedule=-"]])
@pytest.mark.parametrize(
    ("stated", "flags", "expected"),
    [
        ({"outlook": False}, [], (False, "paper")),
        ({"outlook": False}, ["--with-outlook", "--horizon-end=continue"], (True, "continue")),
        ({}, ["--no-outlook", "--out=plan.json"], (False, "paper")),
    ],
)
def test_flags_choose_the_outlook_and_the_horizons_end(
    save, plant, command, stated, flags, expected
):
    file = str(save(plant | {"options": stated}))

    options = read_request(build_parser().parse_args([*command, file, *flags])).options

    assert (options.outlook, options.horizon_end) == expected


def test_ctrl_c_prints_the_best_plan_so_far(sandbox, save):
    process = sandbox.start(
        ["python", "-c", WITH_EVERY_PROGRESS_LINE, "solve", save(slow_plant())], "solve"
    )
    wait_for(lambda: "best" in sandbox.read("solve.err"), "a first plan")

    assert press_ctrl_c(process) == 130

    result = json.loads(sandbox.read("solve.out"))
    assert (result["status"], result["stop_reason"]) == ("feasible", "canceled")
    assert len(result["schedule"]["line"]) == 12
    assert "Traceback" not in sandbox.read("solve.err")
    assert sandbox.processes() == []
