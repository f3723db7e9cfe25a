"""Lets the service live behind a proxy, also under a path such as /lotwise."""

from http import HTTPStatus
from urllib.parse import quote

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


def route_path(scope: Scope) -> str:
    """The path as the routes spell it. Ask before routing: a mount moves the root."""
    return str(scope["path"]).removeprefix(scope.get("root_path", ""))


class UnderRootPath:
    """Takes paths with the prefix or without, and answers with it in every `Location`.

    A `Location` is only ever a path, since the scheme and host that the client used are unknown.
    """

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app = app
        self._root = root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        path = scope["path"]
        if not f"{path}/".startswith(f"{self._root}/"):
            path = self._root + path

        async def send_with_root(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if message["status"] == HTTPStatus.TEMPORARY_REDIRECT:
                    headers["Location"] = _with_other_ending(path, scope["query_string"])
                elif "Location" in headers:
                    headers["Location"] = self._root + headers["Location"]
            await send(message)

        await self._app({**scope, "path": path, "root_path": self._root}, receive, send_with_root)


def _with_other_ending(path: str, query: bytes) -> str:
    """The router's only redirect adds or drops a last slash, to reach one of its routes."""
    target = quote(path.rstrip("/") if path.endswith("/") else f"{path}/")
    return f"{target}?{query.decode('latin-1')}" if query else target
