"""The route that Prometheus scrapes."""

import logging
from dataclasses import dataclass

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily

from app.api.health.probes import Probes
from app.http.descriptions import problem_responses
from app.store.database import DatabaseUnavailable

logger = logging.getLogger(__name__)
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
async def get_metrics(request: Request) -> Response:
    """Return figures on jobs, on requests, and on whether the database and the broker are up."""
    state = request.app.state
    probes: Probes = state.probes
    # If the gate has just waited for the database in vain, it is not asked again.
    if request.state.keys_are_current:
        is_up = {part: fault is None for part, fault in (await probes.faults()).items()}
    else:
        is_up = {"database": False, "broker": await probes.broker_fault() is None}
    about_jobs = []
    try:
        if is_up["database"]:
            about_jobs = await state.job_metrics.answer()
    except DatabaseUnavailable:
        is_up["database"] = False
    except TimeoutError:
        logger.warning("The jobs were not counted in time for this scrape")
    up = GaugeMetricFamily("lotwise_up", "Whether a part of the service works.", labels=("part",))
    for part, works in is_up.items():
        up.add_metric((part,), works)
    # A caller whose key could not be checked at all learns only what /readyz tells anyone.
    about_requests = state.traffic.collect() if request.state.is_checked else []
    scrape = _Scrape([up, *about_jobs, *about_requests])
    return Response(generate_latest(scrape), media_type=CONTENT_TYPE_PLAIN_0_0_4)
