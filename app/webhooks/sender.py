"""One attempt to deliver a message over HTTP."""

import asyncio
import socket
import ssl
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from ipaddress import ip_address

import httpx

from app.allowlist import Address, Allowlist
from app.webhooks.guard import Refused, Resolver, Target, allowed_addresses, check_url
from app.webhooks.messages import Message, Outcome
from app.webhooks.signing import signed_headers

RESPONSE_BYTES = 1024


def resolve_by_system(name: str) -> list[Address]:
    found = socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)
    return [ip_address(socket_address[0]) for *_, socket_address in found]


class Sender:
    def __init__(
        self,
        allowlist: Allowlist,
        timeout_seconds: float,
        resolve: Resolver = resolve_by_system,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self._allowlist = allowlist
        self._timeout_seconds = timeout_seconds
        self._resolve = resolve
        self._tls = tls

    def send(self, message: Message) -> Outcome:
        """Return by the deadline, whatever the receiver or its name server does."""
        try:
            # A socket's timeout starts anew with every byte. Only a task can be cut off as a whole.
            return asyncio.run(self._send(message))
        except Refused as refusal:
            return Outcome(error=f"Not sent: {refusal}")
        except TimeoutError:
            return Outcome(error=f"No answer within {self._timeout_seconds:g} s.")
        except (httpx.TransportError, OSError) as error:
            return Outcome(error=_storable(f"{type(error).__name__}: {error}".rstrip(": ")))

    async def _send(self, message: Message) -> Outcome:
        target = check_url(message.url, self._allowlist)
        deadline = asyncio.get_running_loop().time() + self._timeout_seconds
        # A bare transport, unlike a client, knows no redirects, proxies, cookies or .netrc.
        async with httpx.AsyncHTTPTransport(verify=self._tls or _system_trust()) as transport:
            async with asyncio.timeout_at(deadline):
                response = await self._post(transport, target, message)
            return Outcome(response.status_code, await _read_start(response, deadline))

    async def _post(
        self, transport: httpx.AsyncHTTPTransport, target: Target, message: Message
    ) -> httpx.Response:
        *earlier, last = await self._addresses(target)
        share_seconds = self._timeout_seconds / (len(earlier) + 1)
        for address in earlier:
            with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                request = _request(message, target, address, share_seconds)
                return await transport.handle_async_request(request)
        return await transport.handle_async_request(_request(message, target, last))

    async def _addresses(self, target: Target) -> list[Address]:
        found: Future[list[Address]] = Future()

        def look_up() -> None:
            if found.set_running_or_notify_cancel():
                try:
                    found.set_result(allowed_addresses(target, self._allowlist, self._resolve))
                except Exception as error:
                    found.set_exception(error)

        # A look-up cannot be interrupted, and asyncio would wait for a thread of its own pool.
        threading.Thread(target=look_up, daemon=True).start()
        return await asyncio.wrap_future(found)


@cache
def _system_trust() -> ssl.SSLContext:
    return ssl.create_default_context()


def _request(
    message: Message, target: Target, address: Address, connect_seconds: float | None = None
) -> httpx.Request:
    """Connects to the checked address, as a second look-up might give another."""
    body = message.payload.encode()
    url = httpx.URL(
        scheme=target.scheme,
        host=str(address),
        port=target.port,
        raw_path=target.path_and_query.encode(),
    )
    headers = {
        "Host": target.authority,
        "User-Agent": f"Lotwise/{version('lotwise')}",
        "Content-Type": "application/json",
        "Accept-Encoding": "identity",
        **signed_headers(message.secret, message.id, int(time.time()), body),
    }
    extensions = {"sni_hostname": str(target.host), "timeout": {"connect": connect_seconds}}
    return httpx.Request("POST", url, headers=headers, content=body, extensions=extensions)


async def _read_start(response: httpx.Response, deadline: float) -> str:
    """The status has settled the outcome, so a body that breaks off changes nothing."""
    start = b""
    with suppress(TimeoutError, httpx.TransportError, OSError):
        async with asyncio.timeout_at(deadline):
            async for chunk in response.aiter_raw():
                start += chunk
                if len(start) >= RESPONSE_BYTES:
                    break
    return _storable(start[:RESPONSE_BYTES].decode(errors="replace"))


def _storable(text: str) -> str:
    """Postgres refuses NUL, and an error may quote whatever the receiver sent."""
    return text[:RESPONSE_BYTES].replace("\0", "\N{REPLACEMENT CHARACTER}")
