"""Serves the page, the examples that it offers, and its charting library."""

import mimetypes
from importlib.metadata import distribution
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.staticfiles import StaticFiles

from app.resources import examples_dir
from app.web.working_time import get_working_time

# Plotly adds an empty <style> element and fills it through the CSS object model.
_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
CONTENT_SECURITY_POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        f"style-src 'self' {_EMPTY_STYLE}",
        "img-src 'self'",
        "connect-src 'self'",
        "base-uri 'none'",
        "form-action 'none'",
        "frame-ancestors 'none'",
    ]
)
# Always revalidated, so that an upgrade never mixes old and new modules.
_REVALIDATE = "no-cache"
_KEEP_FOR_A_DAY = "max-age=86400"

# Windows may map .js to text/plain, which browsers refuse to run as a module.
mimetypes.add_type("text/javascript", ".js")

_page = StaticFiles(directory=Path(__file__).parent / "static")
_examples = StaticFiles(directory=examples_dir())
_plotly = StaticFiles(directory=str(distribution("plotly").locate_file("plotly/package_data")))

router = APIRouter(include_in_schema=False)
# Under /v1, so that it needs a key, but only for the page: no program should rely on it.
router.add_api_route("/v1/jobs/{job_id}/working-time", get_working_time)


async def _serve(
    files: StaticFiles, path: str, request: Request, caching: str = _REVALIDATE
) -> Response:
    response = await files.get_response(path, request.scope)
    response.headers["Cache-Control"] = caching
    response.headers["Content-Security-Policy"] = CONTENT_SECURITY_POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response


@router.get("/")
async def get_page(request: Request) -> Response:
    return await _serve(_page, "index.html", request)


@router.get("/page/plotly.min.js")
async def get_plotly(request: Request) -> Response:
    return await _serve(_plotly, "plotly.min.js", request, _KEEP_FOR_A_DAY)


@router.get("/page/examples/{name}")
async def get_example(name: str, request: Request) -> Response:
    return await _serve(_examples, name, request)


@router.get("/page/{path:path}")
async def get_page_file(path: str, request: Request) -> Response:
    return await _serve(_page, path, request)
