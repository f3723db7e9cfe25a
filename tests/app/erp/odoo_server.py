"""Serves `odoo_models` on a loopback port, by the rules of Odoo's JSON-2 API."""

import inspect
import json
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.app.erp.odoo_models import Database, Records, Refusal

API_KEY = "key-for-the-tests"
DATABASE = "factory"
_WRITES = ("create", "write", "action_cancel")


class HangUp(Exception):
    """Raised by a hook to close the connection with no answer."""


class OdooServer(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.data = Database()
        self.calls: list[tuple[str, str]] = []
        self.before: Callable[[str, dict], None] = lambda method, arguments: None
        self.after: Callable[[str, dict], None] = lambda method, arguments: None
        self.fixed_answer: tuple[int, bytes, dict[str, str]] | None = None

    @property
    def writes(self) -> list[str]:
        return [method for _, method in self.calls if method in _WRITES]

    def execute(self, model: str, method: str, arguments: dict) -> object:
        self.calls.append((model, method))
        ids, context = arguments.pop("ids", []), arguments.pop("context", {})
        if model not in self.data.rows:
            raise Refusal(404, "werkzeug.exceptions.NotFound", f"no model {model!r}")
        if method not in Records.MODEL_METHODS + Records.RECORD_METHODS:
            raise Refusal(404, "werkzeug.exceptions.NotFound", f"no method {method!r}")
        function = getattr(Records(self.data, model, ids, context), method)
        try:
            inspect.signature(function).bind(**arguments)
            if bool(ids) == (method in Records.MODEL_METHODS):
                raise TypeError("ids go with the methods of records")
        except TypeError as error:
            raise Refusal(422, "werkzeug.exceptions.UnprocessableEntity", str(error)) from None
        self.before(method, arguments)
        result = function(**arguments)
        self.after(method, arguments)
        return result


class _Handler(BaseHTTPRequestHandler):
    server: OdooServer

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.server.fixed_answer:
            self.server.calls.append((self.path, "POST"))
            self._send(*self.server.fixed_answer)
            return
        try:
            status, result = 200, self._dispatch(body)
        except HangUp:
            return
        except Exception as error:
            status = getattr(error, "status", 500)
            result = {
                "name": getattr(error, "name", f"builtins.{type(error).__name__}"),
                "message": str(error),
                "arguments": [str(error)],
                "context": {},
                "debug": "Traceback (most recent call last): ...",
            }
        self._send(status, json.dumps(result).encode(), {"Content-Type": "application/json"})

    def _dispatch(self, body: bytes) -> object:
        *root, model, method = self.path.split("/")
        if root != ["", "json", "2"] or self.headers.get("X-Odoo-Database", DATABASE) != DATABASE:
            raise Refusal(404, "werkzeug.exceptions.NotFound", "Not found")
        if self.headers.get_content_type() != "application/json":
            raise Refusal(415, "werkzeug.exceptions.UnsupportedMediaType", "Not JSON")
        if self.headers["Authorization"] != f"bearer {API_KEY}":
            raise Refusal(401, "werkzeug.exceptions.Unauthorized", "Invalid apikey")
        return self.server.execute(model, method, json.loads(body))

    def _send(self, status: int, body: bytes, headers: dict[str, str]) -> None:
        self.send_response(status)
        for name, value in (headers | {"Content-Length": str(len(body))}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        """Keeps requests out of the standard error that the tests read."""
