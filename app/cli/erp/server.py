"""Has a Lotwise server solve a request, and waits for the result."""

import os
import time
import uuid
from contextlib import suppress
from http import HTTPStatus
from typing import Any

import httpx

from app.cli.errors import CommandError, InputError
from app.erp.http import address_fault
from models.schema import Result
from models.schema.document import Node

KEY_VARIABLE = "LOTWISE_ERP_SERVER_KEY"
_PASSING_FAULTS = (429, 502, 503, 504)
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 5.0
# To submit, that is. A job that is under way is worth the whole wait.
_PATIENCE_SECONDS = 60


class Server:
    """Builds each address from the user's, so that its path holds and the key goes no further."""

    def __init__(self, address: str, timeout_seconds: float) -> None:
        if fault := address_fault(address):
            raise InputError(f"--server {fault}")
        key = os.environ.get(KEY_VARIABLE, "").strip()
        if not (key.isascii() and key.isprintable()):
            raise InputError(f"{KEY_VARIABLE} has characters that no key has")
        self._base = address.rstrip("/")
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._client = httpx.Client(headers=headers, timeout=timeout_seconds)

    def solve(self, body: dict[str, Any], seconds: float) -> Result:
        began = time.monotonic()
        # New for each run: it is there so that a retry starts no second job.
        once = {"Idempotency-Key": uuid.uuid4().hex}
        deadline = began + min(seconds, _PATIENCE_SECONDS)
        job = self._ask("POST", "jobs", deadline, json=body, headers=once)
        try:
            path = f"jobs/{uuid.UUID(job['id'].text or '')}"
        except ValueError:
            raise self._stranger() from None
        try:
            self._wait_for(path, began + seconds)
        except BaseException:
            # Nobody is left to push its plan.
            with suppress(httpx.HTTPError):
                self._client.post(f"{self._base}/v1/{path}/cancel")
            raise
        result = self._ask("GET", f"{path}/result", time.monotonic() + _PATIENCE_SECONDS)
        try:
            return Result.model_validate(result.value)
        except ValueError:
            raise CommandError(f"cannot read the result of {path}. Is the server newer?") from None

    def close(self) -> None:
        self._client.close()

    def _wait_for(self, path: str, deadline: float) -> None:
        pause = _Pause(deadline)
        while (status := (job := self._ask("GET", path, deadline))["status"].text) != "succeeded":
            if status not in ("queued", "running"):
                reason = job["error"]["message"].text
                raise CommandError(f"{path} ended as {status}" + (f": {reason}" if reason else "."))
            if not pause.take():
                raise CommandError(f"{path} was still {status} when the wait was over.")

    def _ask(self, method: str, path: str, deadline: float, **options: Any) -> Node:
        """Tries again until the deadline while the server is away or busy."""
        pause = _Pause(deadline)
        while True:
            try:
                response = self._client.request(method, f"{self._base}/v1/{path}", **options)
            except httpx.HTTPError as error:
                if not pause.take():
                    raise CommandError(f"no answer from {self._base}: {error}") from None
            else:
                if response.status_code not in _PASSING_FAULTS or not pause.take():
                    return self._content(response)

    def _content(self, response: httpx.Response) -> Node:
        status, body = response.status_code, Node(None)
        with suppress(ValueError):
            body = Node(response.json())
        if response.is_success:
            if not body.mapping:
                raise self._stranger()
            return body
        if response.has_redirect_location:
            target = response.url.join(response.headers["Location"])
            raise CommandError(f"{self._base} redirects to {target}. Give its final address.")
        faults = [f"{e['field'].text}: {e['message'].text}" for e in body["errors"].elements()]
        if status == HTTPStatus.UNPROCESSABLE_ENTITY:
            raise InputError("the server cannot use the request:", faults)
        detail = body["detail"].text or response.reason_phrase
        hint = [f"The key is read from {KEY_VARIABLE}."] if status in (401, 403) else []
        raise CommandError(f"{self._base} answered with {status}: {detail}", faults + hint)

    def _stranger(self) -> CommandError:
        return CommandError(f"{self._base} does not answer as a Lotwise server does.")


class _Pause:
    def __init__(self, deadline: float) -> None:
        self._deadline, self._seconds = deadline, _FIRST_PAUSE_SECONDS

    def take(self) -> bool:
        """Each is longer than the last. False once the deadline has passed."""
        if (left := self._deadline - time.monotonic()) <= 0:
            return False
        time.sleep(min(self._seconds, left))
        self._seconds = min(1.5 * self._seconds, _LONGEST_PAUSE_SECONDS)
        return True
