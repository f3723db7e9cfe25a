"""Metrics about jobs. They are read from the database, so they cover every worker."""

import math
import threading
import time
from collections import Counter

from prometheus_client.core import GaugeMetricFamily

from app.store import counts
from app.store.database import Database
from app.store.jobs import PLAN_KIND
from app.store.tables import JobStatus
from models.analysis.catalog import KINDS

_LARGE_STORE = 10_000
_RECOUNT_SECONDS = 60
_STATISTICS = {"median": 0.5, "p95": 0.95, "max": 1.0}


class JobMetrics:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ended: counts.JobCounts = Counter()
        self._counted_at = -math.inf

    def read(self, database: Database) -> list[GaugeMetricFamily]:
        """Raises DatabaseUnavailable."""
        recent = counts.recent_work(database)
        return [
            _jobs(counts.count_jobs(database, counts.OPEN_STATUSES) + self._count_ended(database)),
            GaugeMetricFamily(
                "lotwise_oldest_queued_job_age_seconds",
                "Time since the oldest queued job was accepted; 0 if none waits.",
                counts.oldest_waiting_seconds(database),
            ),
            _solve_durations(recent.solve_seconds),
            GaugeMetricFamily(
                "lotwise_recent_lost_attempts",
                "Attempts that lost their solver or worker, of open jobs and the last hour's.",
                recent.lost_attempts,
            ),
            GaugeMetricFamily(
                "lotwise_recent_failed_jobs", "Jobs that failed in the last hour.", recent.failures
            ),
        ]

    def _count_ended(self, database: Database) -> counts.JobCounts:
        """This alone costs more as the store grows, so a large store's count is reused."""
        with self._lock:
            is_stale = time.monotonic() > self._counted_at + _RECOUNT_SECONDS
            if is_stale or self._ended.total() < _LARGE_STORE:
                self._ended = counts.count_jobs(database, counts.FINAL_STATUSES)
                self._counted_at = time.monotonic()
            return self._ended


def _jobs(stored: counts.JobCounts) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily("lotwise_jobs", "Stored jobs.", labels=("status", "kind"))
    # Zeros too: an alert cannot compare with a series that is absent.
    for kind in sorted({PLAN_KIND, *KINDS, *(kind for _, kind in stored)}):
        for status in JobStatus:
            gauge.add_metric((status.value, kind), stored[status, kind])
    return gauge


def _solve_durations(seconds_by_kind: dict[str, list[float]]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(
        "lotwise_recent_solve_seconds",
        "Time from start to end of the jobs that succeeded in the last hour.",
        labels=("kind", "statistic"),
    )
    for kind, seconds in seconds_by_kind.items():
        ranked = sorted(seconds)
        for statistic, share in _STATISTICS.items():
            gauge.add_metric((kind, statistic), ranked[math.ceil(share * len(ranked)) - 1])
    return gauge
