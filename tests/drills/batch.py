"""Accepted jobs, and what must hold for them after any fault."""

from tests.drills import orders
from tests.drills.orders import Order
from tests.drills.stack import Stack
from tests.support.waiting import wait_for

# Every job must end within this time of a fault. It allows for a busy machine.
DEADLINE_SECONDS = 90
DELETED = "deleted"


class Batch:
    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self.orders: dict[str, Order] = {}

    def submit(self, order: Order) -> str:
        response = self._stack.http.post(order.path, json=order.body)
        assert response.status_code == 202, response.text
        job_id: str = response.json()["id"]
        self.orders[job_id] = order
        return job_id

    def under_way(self, seconds: float = 1) -> str:
        """Submit two plans and an analysis. Return the slower plan's id once it has a solver."""
        stack = self._stack
        wait_for(lambda: not stack.strays(), "the worker's warm-up")
        job_id = self.submit(orders.timed_plan(seconds))
        self.submit(orders.small_plan())
        self.submit(orders.analysis())
        wait_for(lambda: stack.job(job_id).attempts and len(stack.solvers()) >= 2, "two solvers")
        return job_id

    def in_mid_solve(self) -> str:
        """Like `under_way`, but the plan has a first result and runs until it is canceled."""
        job_id = self.under_way(300)
        wait_for(lambda: self._stack.job(job_id).has_result, "a first plan", DEADLINE_SECONDS)
        return job_id

    def cancel_once_resumed(self, job_id: str) -> None:
        audit = self._stack.audit
        wait_for(lambda: audit.history(job_id).count("running") == 2, "a second attempt")
        self._stack.http.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
        assert self.has_right_result(job_id)

    def unfinished(self) -> set[str]:
        rows = self._stack.rows("SELECT id FROM jobs WHERE finished_at IS NULL")
        return {row.id for row in rows} & set(self.orders)

    def wait(self) -> None:
        wait_for(lambda: not self.unfinished(), "every job to end", DEADLINE_SECONDS)

    def outcome(self, job_id: str) -> str:
        """As a client sees it: the status, the code of a failure, or `deleted`."""
        response = self._stack.http.get(f"/v1/jobs/{job_id}")
        if response.status_code == 404:
            return DELETED
        job = response.raise_for_status().json()
        return str(job["error"]["code"] if job["status"] == "failed" else job["status"])

    def has_right_result(self, job_id: str) -> bool:
        result = self._stack.http.get(f"/v1/jobs/{job_id}/result").raise_for_status().json()
        return self.orders[job_id].is_right(result)

    def verify(self, exceptions: dict[str, str] | None = None) -> None:
        """Each job ends once, and succeeds with the right result unless told otherwise."""
        self.wait()
        wait_for(lambda: not self._stack.strays(), "the last solver or orphan to end", 30)
        expected = dict.fromkeys(self.orders, "succeeded") | (exceptions or {})
        assert {job_id: self.outcome(job_id) for job_id in self.orders} == expected
        for job_id, outcome in expected.items():
            assert outcome == DELETED or self._stack.audit.endings(job_id) == 1
            assert outcome != "succeeded" or self.has_right_result(job_id)
        assert self._stack.audit.changed_after_ending() == set()
        assert self._stack.rows("SELECT id FROM jobs WHERE parent_id IS NOT NULL") == []
