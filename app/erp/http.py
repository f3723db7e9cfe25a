"""JSON over HTTP, as every connector needs it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import httpx

from app.erp.connector import Connection, ErpError

_CONNECT_SECONDS = 10.0
_MAX_MESSAGE_LENGTH = 500


@dataclass(frozen=True)
class Answer:
    status: int
    body: Any
    """None if it was not JSON."""


class JsonClient:
    """Posts to one server. It follows no redirect, which could take the secret elsewhere."""

    def __init__(self, connection: Connection, headers: Mapping[str, str] | None = None) -> None:
        if fault := address_fault(connection.url):
            raise ErpError(f"The ERP's address {fault}.")
        self._base = str(httpx.URL(connection.url)).rstrip("/")
        self._secret = connection.secret
        self._seconds = connection.timeout_seconds
        self._headers = {"User-Agent": "lotwise", **(headers or {})}
        self._client = httpx.Client(
            timeout=httpx.Timeout(self._seconds, connect=min(self._seconds, _CONNECT_SECONDS)),
            follow_redirects=False,
        )

    def post(self, path: str, body: object, headers: Mapping[str, str] | None = None) -> Answer:
        """Any answer but a redirect, or a success that is not JSON; those raise ErpError."""
        sent = self._headers | dict(headers or {})
        if not all(value.isascii() and value.isprintable() for value in sent.values()):
            raise ErpError(
                "The secret or the database's name has characters that HTTP cannot send."
            )
        try:
            response = self._client.post(
                f"{self._base}/{path.lstrip('/')}", json=body, headers=sent
            )
        except httpx.TimeoutException:
            raise self.error(f"{self._base} did not answer in time.") from None
        except httpx.LocalProtocolError:
            # Its text quotes the faulty header, which may be the secret.
            raise self.error("The secret or the database's name cannot be sent.") from None
        except httpx.HTTPError as error:
            raise self.error(f"No answer from {self._base}: {error}") from None
        if 300 <= response.status_code < 400:
            target = response.headers.get("Location", "another address")
            raise self.error(f"{self._base} redirects to {target}. Give the ERP's final address.")
        try:
            return Answer(response.status_code, response.json())
        except ValueError:
            if response.is_success:
                raise self.error(f"{self._base} did not answer with JSON. Is it the ERP?") from None
            return Answer(response.status_code, None)

    def error(self, message: str) -> ErpError:
        """An error that is safe to print, even if it quotes the server."""
        if self._secret:
            message = message.replace(self._secret, "***")
        printable = "".join(letter if letter.isprintable() else " " for letter in message)
        return ErpError(printable[:_MAX_MESSAGE_LENGTH])

    def close(self) -> None:
        self._client.close()


def address_fault(text: str) -> str | None:
    try:
        url = httpx.URL(text)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        return "must start with http:// or https:// and name a host"
    if url.userinfo or url.query or url.fragment:
        return "must have no user, password, query or fragment"
    return None
