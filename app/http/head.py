"""Answers HEAD wherever GET is answered, which FastAPI's routes do not."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class HeadAsGet:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            return await self._app(scope, receive, send)
        # A copy: the server must still see HEAD, for it is what leaves out the body.
        as_get = {**scope, "method": "GET"}

        async def send_and_name_route(message: Message) -> None:
            scope["route"] = as_get.get("route")  # for the metrics
            await send(message)

        await self._app(as_get, receive, send_and_name_route)
