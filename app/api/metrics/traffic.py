"""Counts and times the HTTP requests of this process."""

from collections.abc import Iterator
from http import HTTPMethod

from prometheus_client import Counter, Histogram, Metric

_LATENCY_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)


class Traffic:
    """Clients choose no label's value, so they cannot make the number of series grow."""

    def __init__(self) -> None:
        self._requests = Counter(
            "lotwise_http_requests",
            "HTTP requests that this process has answered.",
            ("method", "route", "status"),
            registry=None,
        )
        self._latency = Histogram(
            "lotwise_http_request_duration_seconds",
            "Time from a request's arrival to the end of its answer.",
            ("method", "route"),
            buckets=_LATENCY_BUCKETS,
            registry=None,
        )

    def record(self, method: str, route_template: str | None, status: int, seconds: float) -> None:
        labels = (
            method if method in HTTPMethod.__members__ else "other",
            route_template or "other",
        )
        self._requests.labels(*labels, str(status)).inc()
        self._latency.labels(*labels).observe(seconds)

    def collect(self) -> Iterator[Metric]:
        for metric in (*self._requests.collect(), *self._latency.collect()):
            # Each series would otherwise have a twin that holds its time of creation.
            metric.samples = [s for s in metric.samples if not s.name.endswith("_created")]
            yield metric
