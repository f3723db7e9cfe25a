"""Accepted jobs, and what must hold for them after any fault."""

from tests.drills import orders
from tests.drills.orders import Order
from tests.drills.stack import Stack
from tests.support.leases import age_leases, leased_jobs
from tests.support.waiting import wait_for

DELETED = "deleted"


class Batch:
    def __init__(self, stack: Stack) -> None:
        self._stack = stack
        self.orders: dict[str, Order] = {}
        self._held: list[str] = []

    def submit(self, order: Order) -> str:
        response = self._stack.http.post(order.path, json=order.body)
        assert response.status_code == 202, response.text
        job_id: str = response.json()["id"]
        self.orders[job_id] = order
        return job_id

    def hold(self, first: Order, second: Order) -> tuple[str, str]:
        """Submit two jobs, and return their ids once each has a solver at the closed gate."""
        stack = self._stack
        wait_for(lambda: stack.templates() and not stack.strays(), "the worker's warm-up")
        stack.gate.close()
        job_ids = self.submit(first), self.submit(second)
        wait_for(lambda: len(stack.solvers()) == 2, "two solvers")
        self._held = leased_jobs(stack.engine)
        assert job_ids[0] in self._held
        return job_ids

    def under_way(self) -> str:
        """A plan and a chunk run until `wait`, and more chunks are queued. Return the plan's id."""
        return self.hold(orders.small_plan(), orders.analysis())[0]

    def let_leases_run_out(self) -> None:
        """Those of the jobs that `hold` caught."""
        age_leases(self._stack.engine, self._held)

    def in_mid_solve(self) -> str:
        """Like `under_way`, but the plan has a first result and runs until it is canceled."""
        job_id = self.hold(orders.endless_plan(), orders.analysis())[0]
        self._stack.gate.open()
        wait_for(lambda: self._stack.job(job_id).has_result, "a first plan")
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
        self._stack.gate.open()
        wait_for(lambda: not self.unfinished(), "every job to end")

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
        wait_for(lambda: not self._stack.strays(), "the last solver or orphan to end")
        expected = dict.fromkeys(self.orders, "succeeded") | (exceptions or {})
        assert {job_id: self.outcome(job_id) for job_id in self.orders} == expected
        for job_id, outcome in expected.items():
            assert outcome == DELETED or self._stack.audit.endings(job_id) == 1
            assert outcome != "succeeded" or self.has_right_result(job_id)
        assert self._stack.audit.changed_after_ending() == set()
        assert self._stack.rows("SELECT id FROM jobs WHERE parent_id IS NOT NULL") == []
