"""A long batch of jobs under random faults. `JOBS` and `SEED` in the environment change it."""

import os
import random
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from benchmarks.measuring import header, row, verdict
from tests.drills import orders
from tests.drills.batch import DELETED, Batch
from tests.drills.stack import ServerStack, send, server_stack
from tests.support.waiting import wait_for

_WORKERS = 2
_LEASE_SECONDS = 3
_DEADLINE_SECONDS = 90
_JOBS_IN_FLIGHT = 8
_JOBS_BETWEEN_FAULTS = (2, 6)  # not seconds, or a quicker service would meet fewer faults
_ANALYSIS_SHARE = 0.1


class _Faults:
    """Each fault mends what it broke before it returns."""

    def __init__(self, stack: ServerStack, batch: Batch, draw: random.Random) -> None:
        self._stack, self._batch, self._draw = stack, batch, draw
        self._round: list[str] = []
        self.allowed_outcomes: dict[str, set[str]] = {}
        self.counts: Counter[str] = Counter()
        self.kinds: dict[str, Callable[[], None]] = {
            "kill -9 the solvers": stack.kill_solvers,
            "kill -9 the templates": lambda: send(signal.SIGKILL, stack.templates()),
            "kill -9 a worker": lambda: self._replace_worker(signal.SIGKILL),
            "SIGTERM a worker": lambda: self._replace_worker(signal.SIGTERM),
            "freeze a worker past its lease": self._freeze_worker,
            "kill -9 the API": self._replace_api,
            "flush Redis": stack.redis.flush,
            "restart Redis": self._restart_redis,
            "restart Postgres": self._restart_postgres,
            "deliver every message twice": self._repeat_messages,
            "cancel a job": lambda: self._withdraw("POST", "/cancel", "canceled"),
            "delete a job": lambda: self._withdraw("DELETE", "", DELETED),
        }

    def strike(self) -> None:
        """Shuffled rounds, so that every kind has its turn."""
        self._round = self._round or self._draw.sample(list(self.kinds), len(self.kinds))
        kind = self._round.pop()
        self.kinds[kind]()
        self.counts[kind] += 1

    def _replace_worker(self, number: signal.Signals) -> None:
        self._stack.end_worker(number, self._draw.randrange(_WORKERS))
        self._stack.start_worker()

    def _freeze_worker(self) -> None:
        with self._stack.frozen_worker(self._draw.randrange(_WORKERS)):
            time.sleep(_LEASE_SECONDS + 1)

    def _replace_api(self) -> None:
        self._stack.api.kill()
        self._stack.api.wait()
        self._stack.start_api()

    def _restart_redis(self) -> None:
        self._stack.redis.stop()
        time.sleep(self._draw.uniform(0, 2))
        self._stack.redis.start()

    def _restart_postgres(self) -> None:
        self._stack.postgres.stop()
        time.sleep(self._draw.uniform(0, 2))
        self._stack.postgres.start()

    def _repeat_messages(self) -> None:
        for job in self._stack.rows("SELECT id FROM jobs WHERE finished_at IS NULL"):
            self._stack.queue.send(job.id)

    def _withdraw(self, method: str, suffix: str, outcome: str) -> None:
        # The oldest unfinished job is the likeliest to be just ending.
        unfinished, job_ids = self._batch.unfinished(), list(self._batch.orders)
        job_id = next((job_id for job_id in job_ids if job_id in unfinished), job_ids[-1])
        response = self._stack.http.request(method, f"/v1/jobs/{job_id}{suffix}")
        if response.is_success:
            self.allowed_outcomes.setdefault(job_id, set()).add(outcome)


def _run(batch: Batch, faults: _Faults, waiting: list[orders.Order], draw: random.Random) -> None:
    next_fault = draw.randint(*_JOBS_BETWEEN_FAULTS)
    last_submission = time.monotonic()
    while time.monotonic() < last_submission + _DEADLINE_SECONDS:
        in_flight = len(batch.unfinished())
        if not waiting and not in_flight:
            return
        for _ in range(min(len(waiting), _JOBS_IN_FLIGHT - in_flight)):
            batch.submit(waiting.pop())
            last_submission = time.monotonic()
        if len(batch.orders) >= next_fault:
            faults.strike()
            next_fault = len(batch.orders) + draw.randint(*_JOBS_BETWEEN_FAULTS)
        time.sleep(0.2)


def _report(stack: ServerStack, batch: Batch, faults: _Faults, planned: int) -> None:
    with suppress(TimeoutError):
        wait_for(lambda: not stack.strays(), "the last solver to end", 15)
    outcomes = {job_id: batch.outcome(job_id) for job_id in batch.orders}
    changes = stack.audit.changes()
    usual = {"succeeded", "attempts_exhausted"}
    defects = {
        "jobs never submitted": planned - len(outcomes),
        "jobs lost, stuck or failed for another cause": sum(
            outcome not in usual | faults.allowed_outcomes.get(job_id, set())
            for job_id, outcome in outcomes.items()
        ),
        "wrong results": sum(
            outcome == "succeeded" and not batch.has_right_result(job_id)
            for job_id, outcome in outcomes.items()
        ),
        "double endings": len(stack.audit.changed_after_ending()),
        "orphaned processes": len(stack.strays()),
    }
    spans = stack.rows("SELECT finished_at - created_at FROM jobs WHERE finished_at IS NOT NULL")
    longest = max((span.total_seconds() for (span,) in spans), default=0)
    defects["kinds of fault never tried"] = len(faults.kinds) - len(faults.counts)
    header("measure", "count", "target")
    for kind in faults.kinds:
        row(f"fault: {kind}", faults.counts[kind], "")
    row("attempts cut short", sum(change.became == "queued" for change in changes), "")
    for outcome, count in Counter(outcomes.values()).most_common():
        row(f"jobs: {outcome}", count, "")
    for defect, count in defects.items():
        row(defect, count, verdict(count == 0))
    row("longest time to an ending, s", f"{longest:.1f}", verdict(longest <= _DEADLINE_SECONDS))


def random_faults(_cases: Path) -> None:
    """Small plans and analyses on Postgres, Redis and two workers with leases of 3 s, and a fault
    every few jobs. Target: each job ends once and within 90 s, rightly or with a clear failure."""
    draw = random.Random(int(os.environ.get("SEED", 1)))
    count = int(os.environ.get("JOBS", 400))
    waiting = [
        orders.analysis() if draw.random() < _ANALYSIS_SHARE else orders.small_plan(number % 4)
        for number in range(count)
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        server_stack(Path(folder), _WORKERS, _LEASE_SECONDS) as stack,
    ):
        batch = Batch(stack)
        faults = _Faults(stack, batch, draw)
        _run(batch, faults, waiting, draw)
        _report(stack, batch, faults, count)
        for log in Path(folder).glob("*.err"):
            log.unlink()


TABLES = (random_faults,)
