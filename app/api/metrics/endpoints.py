"""The route that Prometheus scrapes."""

from dataclasses import dataclass

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily

from app.api.health.probes import broker_fault, database_fault
from app.http.dependencies import UsesServices
from app.http.descriptions import problem_responses
from app.store.database import DatabaseUnavailable

router = APIRouter(tags=["health"])


@dataclass(frozen=True)
class _Scrape:
    metrics: list[Metric]

    def collect(self) -> list[Metric]:
        return self.metrics


@router.get(
    "/metrics",
    summary="Metrics for Prometheus",
    response_class=PlainTextResponse,
    responses=problem_responses(),
)
def get_metrics(request: Request, services: UsesServices) -> Response:
    """Return figures on jobs, on requests, and on whether the database and the broker are up."""
    state = request.app.state
    database_is_up = database_fault(services.database) is None
    try:
        about_jobs = state.job_metrics.read(services.database) if database_is_up else []
    except DatabaseUnavailable:
        database_is_up, about_jobs = False, []
    up = GaugeMetricFamily("lotwise_up", "Whether a part of the service works.", labels=("part",))
    up.add_metric(("database",), database_is_up)
    up.add_metric(("broker",), broker_fault(services.queue) is None)
    scrape = _Scrape([up, *about_jobs, *state.traffic.collect()])
    return Response(generate_latest(scrape), media_type=CONTENT_TYPE_PLAIN_0_0_4)
