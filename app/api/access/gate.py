"""Checks every request before it is routed, and so before its body is read."""

from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.access import policy
from app.api.access.keyring import Keyring
from app.api.access.locality import why_not_local
from app.api.problem_handlers import problem_response
from app.http.problems import ApiError, InvalidKey, KeyRequired, LocalOnly, ReadOnlyKey
from app.http.root_path import route_path
from app.store.database import DatabaseUnavailable
from app.store.tables import KeyRow


class AccessGate:
    def __init__(self, app: ASGIApp, keyring: Keyring) -> None:
        self._app = app
        self._keyring = keyring

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] != "lifespan":
            try:
                await self._admit(HTTPConnection(scope))
            except (ApiError, DatabaseUnavailable) as refusal:
                answer = problem_response(refusal)
        await answer(scope, receive, send)

    async def _admit(self, request: HTTPConnection) -> None:
        # Not `request.url`, which is built from the Host header.
        path, keyring = route_path(request.scope), self._keyring
        if policy.is_open(path):
            await self._refuse_foreign_without_keys(request)
        elif policy.outlasts_the_database(path):
            request.state.keys_are_current = await keyring.try_to_refresh()
            request.state.is_checked = keyring.was_ever_read
            if keyring.was_ever_read:
                self._check(request, path)
        else:
            await keyring.refresh()
            self._check(request, path)

    def _check(self, request: HTTPConnection, path: str) -> None:
        if self._keyring.is_key_required:
            key = request.state.key = self._identify(request)
            if key.read_only and not policy.only_reads(request.scope.get("method", ""), path):
                raise ReadOnlyKey("This key is read-only. It cannot start, stop or delete jobs.")
        else:
            _refuse_foreign(request)
            request.state.key = None

    async def _refuse_foreign_without_keys(self, request: HTTPConnection) -> None:
        if self._keyring.is_key_required or not why_not_local(request):
            return
        # These routes hold no data, and the probes must answer while the database is down.
        if await self._keyring.try_to_refresh() and not self._keyring.is_key_required:
            _refuse_foreign(request)

    def _identify(self, request: HTTPConnection) -> KeyRow:
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not given.strip():
            raise KeyRequired("Send an API key in the header `Authorization: Bearer KEY`.")
        key = self._keyring.find(given.strip())
        if key is None:
            raise InvalidKey("This key is not known. Check that it was copied whole.")
        if key.revoked_at is not None:
            raise InvalidKey("This key has been revoked. Ask for a new one.")
        return key


def _refuse_foreign(request: HTTPConnection) -> None:
    if reason := why_not_local(request):
        raise LocalOnly(
            f"This request {reason}. Until it has an API key, the service answers only its own "
            "machine. Create one with `lotwise keys create NAME`."
        )
