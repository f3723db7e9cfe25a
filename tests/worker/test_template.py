"""Real templates and the children that they fork."""

import json
from contextlib import ExitStack, closing

import pytest

import lotwise
from app.resources import examples_dir
from models.kernels import cache
from tests.support.plants import unhurried
from tests.support.waiting import PATIENCE_SECONDS, wait_for
from tests.worker.processes import are_dead, templates
from worker.child import preload
from worker.child.process import ChildProcess
from worker.child.protocol import Assignment, Topic
from worker.child.template import Template
from worker.warmup import PRELOAD

pytestmark = pytest.mark.usefixtures("importable_handlers")

PROBES = "tests.worker.probes"


@pytest.fixture
def new_template():
    with ExitStack() as cleanup:
        yield lambda *preloads: cleanup.enter_context(closing(Template(*preloads)))


@pytest.fixture
def permit(tmp_path, monkeypatch):
    monkeypatch.setenv("TEST_PERMIT", str(tmp_path / "permit"))
    return tmp_path / "permit"


def start(template, handler, document=None):
    return closing(ChildProcess(template, Assignment(handler, json.dumps(document), threads=2)))


def run(template, handler, document=None):
    with start(template, handler, document) as child:
        assert child.wait(PATIENCE_SECONDS)
        return json.loads(child.take_reports()[Topic.RESULT])


def test_a_child_starts_with_the_solvers_loaded_and_agrees_with_the_library(new_template):
    template = new_template(PRELOAD)
    assert run(template, f"{PROBES}:count_loaded_kernels") == 1
    (process,) = templates()
    assert process.num_threads() == 1  # A child would lack the others, and might wait for them.

    brake = json.loads((examples_dir() / "brake.json").read_text())
    request = unhurried(brake | {"options": {"outlook": False}})
    result, expected = (
        run(template, "worker.child.planning:solve_plan", request),
        lotwise.solve(request),
    )
    assert (result["status"], result["expected_cost"]) == ("optimal", expected.expected_cost)


def test_the_solvers_are_not_loaded_before_they_are_compiled(monkeypatch):
    monkeypatch.setattr(cache, "is_compiled", lambda: False)
    assert preload.load_solvers() is False


def test_children_run_without_a_preload_until_it_is_possible(new_template, permit):
    template = new_template(f"{PROBES}:load_once_allowed")
    assert run(template, f"{PROBES}:leave_a_mark", "own") == ["own"]
    permit.touch()
    run(template, f"{PROBES}:leave_a_mark", "as the child that compiles")
    assert run(template, f"{PROBES}:leave_a_mark", "own") == ["loaded", "own"]


def test_a_preload_that_fails_stops_no_job(new_template, capfd):
    template = new_template(f"{PROBES}:fail_to_load")
    assert run(template, f"{PROBES}:leave_a_mark", "own") == ["own"]
    assert capfd.readouterr().err.count("ImportError: a broken installation") == 1


def test_a_child_has_neither_the_memory_nor_the_pipes_of_another(new_template):
    template = new_template()
    for mark in ("first", "second"):
        assert run(template, f"{PROBES}:leave_a_mark", mark) == [mark]
    alone = run(template, f"{PROBES}:count_descriptors")
    with start(template, "tests.worker.misbehaving:hang_without_plan"):
        assert run(template, f"{PROBES}:count_descriptors") == alone


def test_a_crash_is_described_by_its_signal(new_template):
    with start(new_template(), "tests.worker.misbehaving:crash") as child:
        assert child.wait(PATIENCE_SECONDS)
        assert "signal 9" in child.kill()


def test_a_template_that_died_while_idle_is_replaced(new_template):
    template = new_template()
    run(template, f"{PROBES}:leave_a_mark")
    (process,) = templates()
    process.kill()
    wait_for(lambda: are_dead([process]), "the template's death")
    assert run(template, f"{PROBES}:leave_a_mark", "own") == ["own"]


def test_a_child_that_is_killed_while_the_template_loads_never_works(
    new_template, permit, tmp_path
):
    template = new_template(f"{PROBES}:block_until_allowed")
    with start(template, f"{PROBES}:create_file", str(tmp_path / "trace")) as child:
        child.kill()
        permit.touch()
        assert child.wait(PATIENCE_SECONDS)
    assert not (tmp_path / "trace").exists()


def test_openblas_is_held_to_the_usable_cores_unless_it_was_set(new_template, monkeypatch):
    name = "OPENBLAS_NUM_THREADS"
    monkeypatch.setattr("worker.child.template.available_threads", lambda: 3)
    monkeypatch.delenv(name, raising=False)
    assert run(new_template(), f"{PROBES}:read_variable", name) == "3"
    monkeypatch.setenv(name, "1")
    assert run(new_template(), f"{PROBES}:read_variable", name) == "1"
