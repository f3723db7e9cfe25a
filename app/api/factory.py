"""Builds the application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.api.access.endpoints import router as access_router
from app.api.access.gate import AccessGate
from app.api.access.keyring import Keyring
from app.api.analyses.endpoints import router as analyses_router
from app.api.health.endpoints import router as health_router
from app.api.health.probes import Probes
from app.api.jobs.endpoints import router as jobs_router
from app.api.metrics.endpoints import router as metrics_router
from app.api.metrics.middleware import install as install_metrics
from app.api.openapi import DESCRIPTION, TAGS, complete_openapi
from app.api.orders.endpoints import router as orders_router
from app.api.plants.endpoints import router as plants_router
from app.api.problem_handlers import install_problem_handlers
from app.api.replanning.endpoints import router as replanning_router
from app.api.spreadsheets.endpoints import router as spreadsheets_router
from app.api.validation.endpoints import router as validation_router
from app.history.endpoints import router as history_router
from app.http.dependencies import Services
from app.http.head import HeadAsGet
from app.http.root_path import UnderRootPath
from app.settings import Settings
from app.web.endpoints import router as web_router
from app.webhooks.endpoints import router as webhooks_router

ROUTERS = (
    jobs_router,
    orders_router,
    replanning_router,
    plants_router,
    webhooks_router,
    analyses_router,
    validation_router,
    spreadsheets_router,
    history_router,
    access_router,
    metrics_router,
    health_router,
    web_router,
)


def create_app(settings: Settings) -> FastAPI:
    """Build the API. It connects on first use, so it starts even while its servers are down."""
    services = Services(settings)

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        yield
        services.close()

    app = FastAPIOffline(
        title="Lotwise",
        version=version("lotwise"),
        description=DESCRIPTION,
        openapi_tags=TAGS,
        redoc_url=None,
        static_url="/docs-assets",
        swagger_ui_parameters={"tryItOutEnabled": True, "validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        lifespan=lifespan,
    )
    app.state.services = services
    app.state.probes = Probes(services.database, services.queue)
    for router in ROUTERS:
        app.include_router(router)
    # A request passes these from the last to the first.
    app.add_middleware(HeadAsGet)
    app.add_middleware(AccessGate, keyring=Keyring(services.keys))
    install_metrics(app, services.database)
    app.add_middleware(UnderRootPath, root_path=settings.root_path)
    install_problem_handlers(app)
    complete_openapi(app)
    return app
