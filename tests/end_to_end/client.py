"""Use a running service over HTTP, as the README does."""

import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress

import httpx

from tests.support.commands import Sandbox
from tests.support.servers import free_port
from tests.support.waiting import PATIENCE_SECONDS, wait_for

_NO_KEEP_ALIVE = httpx.Limits(max_keepalive_connections=0)


class Service:
    """A ``lotwise serve`` process on a free loopback port, ready for requests."""

    def __init__(
        self,
        sandbox: Sandbox,
        command: Sequence[str] = ("lotwise", "serve"),
        settings: Mapping[str, str] | None = None,
        key: str | None = None,
    ) -> None:
        self.port = free_port()
        self.process: subprocess.Popen[bytes] = sandbox.start(
            [*command, "--port", str(self.port)], f"serve-{self.port}", settings
        )
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._http = httpx.Client(
            headers=headers, timeout=PATIENCE_SECONDS, trust_env=False, limits=_NO_KEEP_ALIVE
        )
        wait_for(self._is_ready, "the API to be ready")

    def request(self, method: str, path: str, **arguments) -> httpx.Response:
        url = f"http://127.0.0.1:{self.port}{path}"
        return self._http.request(method, url, **arguments)

    def submit(self, request: dict) -> str:
        """Post a job and return its path."""
        response = self.request("POST", "/v1/jobs", json=request)
        assert response.status_code == 202, response.text
        return httpx.URL(response.headers["Location"]).path

    def status(self, job: str) -> str:
        return self.request("GET", job).json()["status"]

    def wait_for_plan(self, job: str) -> None:
        wait_for(lambda: self.request("GET", f"{job}/result").is_success, "a first plan")

    def final_result(self, job: str) -> dict:
        wait_for(lambda: self.status(job) not in ("queued", "running"), "the job to end")
        assert self.status(job) == "succeeded", self.request("GET", job).text
        return self.request("GET", f"{job}/result").json()

    def _is_ready(self) -> bool:
        assert self.process.poll() is None, "lotwise serve has exited"
        with suppress(httpx.TransportError):
            return self.request("GET", "/readyz").is_success
        return False
