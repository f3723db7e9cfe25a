"""Analyses, as a command and spread over workers."""

import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

from benchmarks.cases import load_case
from benchmarks.measuring import header, row, run_command, verdict
from tests.end_to_end.client import Service
from tests.support.commands import Sandbox
from tests.support.servers import PostgresServer, RedisServer


def value_against_one_solve(cases: Path) -> None:
    """brake-200. Target: `analyze value` takes at most 10 times as long as `solve`."""
    header("solve, s", "analyze value, s", "ratio", "target")
    case = load_case(cases, "brake-200", outlook=False)
    one, value = run_command(case, "solve").seconds, run_command(case, "analyze", "value").seconds
    row(f"{one:.1f}", f"{value:.1f}", f"{value / one:.1f}", verdict(value <= 10 * one))


def _on_workers(body: dict[str, Any], workers: int) -> tuple[float, dict[str, Any]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        PostgresServer() as postgres,
        RedisServer() as redis,
        closing(Sandbox(Path(folder))) as sandbox,
    ):
        settings = {
            "LOTWISE_DATABASE_URL": postgres.create_database(),
            "LOTWISE_BROKER_URL": redis.url,
            "LOTWISE_WORKER_CONCURRENCY": "1",
            "LOTWISE_THREADS": "1",
        }
        sandbox.run(sys.executable, "-m", "lotwise", "migrate", settings=settings)
        for number in range(workers):
            sandbox.start(["lotwise", "worker"], f"worker-{number}", settings)
        service = Service(sandbox, settings=settings)
        time.sleep(2)  # for the workers to start
        began = time.perf_counter()
        job = service.request("POST", "/v1/analyses/gap", json=body).headers["Location"]
        while service.status(job) in ("queued", "running"):
            time.sleep(0.5)
        seconds, result = time.perf_counter() - began, service.final_result(job)
        for log in Path(folder).glob("*.err"):
            log.unlink()
    return seconds, result


def two_workers(cases: Path) -> None:
    """`gap` on the brake case, 60 batches of 300, on Postgres and Redis.
    Target: two single-threaded workers are 1.7 times as fast as one."""
    header("one worker, s", "two workers, s", "ratio", "same answer", "target")
    body = {"request": load_case(cases, "brake"), "batches": 60, "batch_size": 300}
    (one, first), (two, second) = (_on_workers(body, count) for count in (1, 2))
    same = first == second
    row(
        f"{one:.1f}",
        f"{two:.1f}",
        f"{one / two:.2f}",
        "yes" if same else "NO",
        verdict(same and one >= 1.7 * two),
    )


TABLES = (value_against_one_solve, two_workers)
