"""A session with a Tryton server, over JSON-RPC."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from app.erp.connector import Connection, ErpError
from app.erp.http import JsonClient

Record = dict[str, Any]

PAGE_SIZE = 200

_MODULE_OF_MODEL = {
    "company.company": "company",
    "product.product": "product",
    "stock.location": "stock",
    "sale.line": "sale",
    "production": "production",
}
_REFUSALS: dict[int, str] = {
    HTTPStatus.UNAUTHORIZED: "Tryton refused the login. Check the user and the password.",
    HTTPStatus.TOO_MANY_REQUESTS: "Tryton refused after too many attempts. Try again later.",
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE: (
        f"Tryton refused the size of a request. Its records_limit must be {PAGE_SIZE} or more."
    ),
}


class Refused(ErpError):
    """A rule of Tryton's stopped the call, which changed nothing."""


class Session:
    """Logs in at once. `context` goes with every call to a model."""

    def __init__(self, connection: Connection) -> None:
        if not connection.database or not connection.user:
            raise ErpError("Tryton needs the name of a database and of a user.")
        self.context: Record = {}
        self._database = connection.database
        self._client = JsonClient(connection)
        self._headers: dict[str, str] = {}
        self._remembered: dict[str, list[Record]] = {}
        try:
            self._log_in(connection.user, connection.secret)
            self._methods = frozenset(self._post("system.listMethods"))
        except BaseException:
            self.close()
            raise

    def has(self, model: str) -> bool:
        return f"model.{model}.search_read" in self._methods

    def require(self, model: str) -> None:
        if model in _MODULE_OF_MODEL and not self.has(model):
            raise ErpError(
                f"The Tryton module {_MODULE_OF_MODEL[model]!r} is not activated "
                f"in the database {self._database!r}."
            )

    def call(
        self, model: str, method: str, *arguments: object, context: Mapping[str, Any] | None = None
    ) -> Any:
        self.require(model)
        return self._post(
            f"model.{model}.{method}", *arguments, {**self.context, **(context or {})}
        )

    def search(
        self,
        model: str,
        domain: Sequence[object],
        fields: Sequence[str],
        context: Mapping[str, Any] | None = None,
    ) -> Iterator[Record]:
        """Every match. The field `unit.factor` arrives as `record["unit."]["factor"]`."""
        # Paging by id, because an offset skips a row when an earlier one stops matching.
        last_id = 0
        while True:
            rest = [domain, ("id", ">", last_id)]
            page = self.call(
                model, "search_read", rest, 0, PAGE_SIZE, [("id", "ASC")], fields, context=context
            )
            yield from page
            if len(page) < PAGE_SIZE:
                return
            last_id = page[-1]["id"]

    def search_once(
        self, model: str, domain: Sequence[object], fields: Sequence[str]
    ) -> list[Record]:
        """For master data, which is asked for again and again and does not change meanwhile."""
        key = repr((model, domain, fields))
        if key not in self._remembered:
            self._remembered[key] = list(self.search(model, domain, fields))
        return self._remembered[key]

    def close(self) -> None:
        if self._headers:
            # The session expires by itself, and a failure here would hide the one that matters.
            with suppress(ErpError):
                self._post("common.db.logout")
            self._headers = {}
        self._client.close()

    def _log_in(self, user: str, password: str) -> None:
        match self._post("common.db.login", user, {"password": password}):
            case [int(user_id), str(key), *_]:
                token = base64.b64encode(f"{user}:{user_id}:{key}".encode()).decode()
                self._headers = {"Authorization": f"Session {token}"}
            case _:
                raise ErpError("The answer to the login is not Tryton's. Check the address.")

    def _post(self, method: str, *parameters: object) -> Any:
        answer = self._client.post(
            f"{quote(self._database, safe='')}/rpc/",
            {"id": 1, "method": method, "params": parameters},
            self._headers,
        )
        if answer.status in (HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED):
            raise ErpError(f"There is no Tryton 8.2 database {self._database!r} at this address.")
        if answer.status != HTTPStatus.OK:
            raise ErpError(
                _REFUSALS.get(answer.status, f"Tryton answered {method} with HTTP {answer.status}.")
            )
        match answer.body:
            case {"result": result}:
                return result
            case {"error": ["ConcurrencyException", *_]}:
                raise Refused("Somebody changed the record in Tryton just now. Try again.")
            case {"error": ["LoginException", *_]}:
                raise ErpError("Tryton asks this user for more than a password to log in.")
            case {"error": ["'res.user'", *_]}:
                # How trytond 8.2.1 fails when a login is the first call to a database.
                raise ErpError("Tryton has not loaded the database. Start trytond with -d NAME.")
            case {"error": ["UserWarning", [_, reason, *_]] | ["UserError", [reason, *_]]}:
                raise Refused(*self._client.error(f"Tryton refused {method}: {reason}").args)
            case {"error": [reason, *_]}:
                raise self._client.error(f"Tryton failed in {method}: {reason}")
        raise ErpError(f"The answer to {method} is not Tryton's. Check the address.")


def encode_date(day: date) -> Record:
    return {"__class__": "date", "year": day.year, "month": day.month, "day": day.day}


def decode_date(value: Record) -> date:
    return date(value["year"], value["month"], value["day"])


def decode_days(duration: Record | None) -> float:
    return float(duration["seconds"]) / 86_400 if duration else 0.0
