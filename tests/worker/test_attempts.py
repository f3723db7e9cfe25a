"""A real child process, lease and database, with solvers that misbehave."""

import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from unittest.mock import Mock

import pytest

from tests.app.store.fixtures import (
    add_job,
    changed,
    on_embedded_only,
    on_servers_only,
    plan_document,
)
from tests.support.commands import Sandbox
from tests.support.waiting import wait_for
from tests.worker.processes import are_dead, templates
from worker.child import memory
from worker.child.template import Template
from worker.runner import JobRunner

pytestmark = pytest.mark.usefixtures("importable_handlers")

PARENT_OF_A_HUNG_CHILD = """
import time
from worker.child.process import ChildProcess
from worker.child.protocol import Assignment
from worker.child.template import Template
template = Template()
child = ChildProcess(template, Assignment("tests.worker.misbehaving:hang"))
time.sleep(600)
"""


@pytest.fixture(scope="module")
def template():
    with closing(Template()) as template:
        yield template


@pytest.fixture(autouse=True)
def patient_attempts(monkeypatch):
    """Attempts look often, and wait for an obedient solver however slow the machine is."""
    monkeypatch.setattr("worker.attempt._TICK_SECONDS", 0.05)
    monkeypatch.setattr("worker.attempt._CANCEL_GRACE_SECONDS", 600)


@pytest.fixture
def stopping():
    return threading.Event()


@pytest.fixture
def start(jobs, leases, dispatcher, settings, stopping, template):
    """Start one attempt with the named handler. Returns the job's id and the attempt's future."""

    def start(handler, time_limit_seconds=3600, overrun_seconds=5, template=template):
        runner = JobRunner(
            leases,
            dispatcher,
            changed(settings, overrun_seconds=overrun_seconds, memory_limit_mb=300),
            stopping,
            template,
            {"plan": f"tests.worker.misbehaving:{handler}"},
        )
        job_id = add_job(jobs, document=plan_document(20), time_limit_seconds=time_limit_seconds)
        return job_id, pool.submit(runner.run, job_id)

    with ThreadPoolExecutor(1) as pool:
        yield start
        stopping.set()


def solver_family():
    """The running child process and whatever it has started."""
    (template,) = templates()
    return template.children(recursive=True)


def outcome(jobs, job_id):
    return jobs.get(job_id).status, json.loads(jobs.result(job_id))["stop_reason"]


@on_embedded_only
class TestOneAttempt:
    def test_stray_output_does_not_reach_the_result(self, start, jobs):
        job_id, attempt = start("chatter")
        attempt.result(60)
        assert jobs.get(job_id).status == "succeeded"
        assert json.loads(jobs.result(job_id))["expected_cost"] == 20

    @pytest.mark.parametrize(("handler", "reason"), [("obey", "asked"), ("hang", "canceled")])
    def test_a_cancel_keeps_the_best_plan(self, start, jobs, handler, reason, monkeypatch):
        if handler == "hang":
            monkeypatch.setattr("worker.attempt._CANCEL_GRACE_SECONDS", 0)
        job_id, attempt = start(handler)
        wait_for(lambda: jobs.result(job_id), "a first plan")
        jobs.request_cancel(job_id)
        attempt.result(60)
        assert outcome(jobs, job_id) == ("canceled", reason)

    def test_a_delete_kills_the_solver_and_its_children(self, start, jobs):
        job_id, attempt = start("hang")
        wait_for(lambda: jobs.result(job_id), "a first plan")
        family = solver_family()
        jobs.delete(job_id)
        attempt.result(60)
        assert len(family) == 2
        wait_for(lambda: are_dead(family), "the solver's death")

    def test_the_hard_deadline_keeps_the_best_plan(self, start, jobs, monkeypatch):
        monkeypatch.setattr("worker.attempt._PATIENCE_WITHOUT_PLAN", 10**6)
        job_id, attempt = start("hang", time_limit_seconds=0.01, overrun_seconds=0.01)
        attempt.result(60)
        assert outcome(jobs, job_id) == ("succeeded", "time_limit")

    @pytest.mark.parametrize(
        ("handler", "overrun_seconds", "code", "words"),
        [
            ("refuse", 600, "planning_error", "The rules conflict."),
            ("have_a_bug", 600, "internal_error", "KeyError"),
            ("hang_without_plan", 0.05, "deadline_exceeded", "time_limit_seconds"),
        ],
    )
    def test_a_failure_is_explained(self, start, jobs, handler, overrun_seconds, code, words):
        job_id, attempt = start(handler, 0.1, overrun_seconds)
        attempt.result(60)
        job = jobs.get(job_id)
        assert (job.status, job.error_code, job.attempts) == ("failed", code, 1)
        assert words in job.error_message

    @pytest.mark.parametrize("handler", ["hoard", "hoard_in_two_descendants"])
    def test_a_solve_past_the_memory_limit_fails_at_once(self, start, jobs, handler):
        job_id, attempt = start(handler)
        attempt.result(60)
        job = jobs.get(job_id)
        assert (job.status, job.error_code, job.attempts) == ("failed", "out_of_memory", 1)
        assert "300 MB" in job.error_message
        assert jobs.result(job_id) is None

    def test_memory_that_is_only_reserved_does_not_count(self, start, jobs, monkeypatch):
        measure = Mock(wraps=memory._resident_bytes)
        monkeypatch.setattr(memory, "_resident_bytes", measure)
        job_id, attempt = start("reserve_without_using")
        wait_for(lambda: jobs.result(job_id), "a first plan")
        measure.reset_mock()
        wait_for(lambda: measure.call_count >= 2, "one whole look at the memory")
        jobs.request_cancel(job_id)
        attempt.result(60)
        assert outcome(jobs, job_id) == ("canceled", "asked")

    def test_the_memory_limit_spares_a_neighbour(
        self, jobs, leases, dispatcher, settings, stopping, template
    ):
        handlers = {name: f"tests.worker.misbehaving:{name}" for name in ("obey", "hoard")}
        limited = changed(settings, memory_limit_mb=300)
        runner = JobRunner(leases, dispatcher, limited, stopping, template, handlers)
        modest, greedy = (add_job(jobs, kind=kind, document=plan_document(20)) for kind in handlers)
        with ThreadPoolExecutor(1) as pool:
            pool.submit(runner.run, modest)
            try:
                wait_for(lambda: jobs.result(modest), "a first plan")
                runner.run(greedy)
            finally:
                jobs.request_cancel(modest)
        assert jobs.get(greedy).error_code == "out_of_memory"
        assert outcome(jobs, modest) == ("canceled", "asked")

    def test_a_solver_that_cannot_start_loses_an_attempt(self, start, jobs, monkeypatch):
        monkeypatch.setattr(sys, "executable", "/no/such/python")
        job_id, attempt = start("chatter", template=Template())
        attempt.result(60)
        assert (jobs.get(job_id).status, jobs.get(job_id).attempts) == ("queued", 1)

    def test_a_crash_queues_the_job_again(self, start, jobs, dispatcher):
        job_id, attempt = start("crash")
        attempt.result(60)
        assert (jobs.get(job_id).status, jobs.get(job_id).attempts) == ("queued", 1)
        assert dispatcher.send_missing() == [job_id]

    def test_a_stopping_worker_hands_the_job_back(self, start, jobs, stopping):
        job_id, attempt = start("hang")
        wait_for(lambda: jobs.result(job_id), "a first plan")
        stopping.set()
        attempt.result(60)
        assert (jobs.get(job_id).status, jobs.get(job_id).attempts) == ("queued", 0)

    def test_an_unknown_kind_fails_clearly(self, jobs, leases, dispatcher, settings, stopping):
        job_id = add_job(jobs, kind="future")
        JobRunner(leases, dispatcher, settings, stopping, Template()).run(job_id)
        assert jobs.get(job_id).error_code == "unknown_kind"


@on_servers_only
def test_a_solve_outlasts_a_database_restart(start, jobs, postgres_server, caplog):
    job_id, attempt = start("obey")
    wait_for(lambda: jobs.result(job_id), "a first plan")
    postgres_server.stop()
    try:
        wait_for(lambda: "cannot renew" in caplog.text, "a failed renewal")
    finally:
        postgres_server.start()
    jobs.request_cancel(job_id)
    attempt.result(60)
    assert outcome(jobs, job_id) == ("canceled", "asked")


def test_a_hung_solver_dies_with_a_parent_that_is_killed(tmp_path):
    with closing(Sandbox(tmp_path)) as sandbox:
        parent = sandbox.start([sys.executable, "-c", PARENT_OF_A_HUNG_CHILD], "parent")
        everyone = "parent", "guard", "template", "child", "grandchild"
        wait_for(lambda: len(sandbox.processes()) == len(everyone), ", ".join(everyone))
        family = sandbox.processes()
        parent.kill()
        assert wait_for(lambda: are_dead(family), "the whole family's death")
