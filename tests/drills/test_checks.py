"""The drills prove something only if their checks can fail."""

import sys

import pytest

from app.store.tables import JobRow
from tests.app.store.fixtures import *  # noqa: F403
from tests.app.store.fixtures import add_job
from tests.drills import orders
from tests.drills.audit import Audit
from tests.drills.stack import ServerStack


def test_the_audit_sees_a_second_ending(database, jobs):
    audit, job_id = Audit(database.engine), add_job(jobs)
    jobs.request_cancel(job_id)
    assert (audit.endings(job_id), audit.changed_after_ending()) == (1, set())
    with database.transaction() as session:
        job = session.get_one(JobRow, job_id)
        job.finished_at = job.created_at
    assert (audit.endings(job_id), audit.changed_after_ending()) == (2, {job_id})


def test_an_orphan_is_seen(sandbox, postgres_server, redis_server):
    stack = ServerStack(sandbox, postgres_server, redis_server)
    assert stack.strays() == []
    sandbox.run("sh", "-c", f"'{sys.executable}' -c 'import signal; signal.pause()' >&- 2>&- &")
    assert len(stack.strays()) == 1


@pytest.mark.parametrize("order", [orders.small_plan, orders.analysis])
def test_a_wrong_result_is_seen(order):
    assert not order().is_right({"status": "optimal", "expected_cost": 1.0})
