"""Calls to Odoo's models: ``POST /json/2/<model>/<method>`` with named arguments."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from app.erp.connector import Connection, ErpError
from app.erp.http import Answer, JsonClient

Row = dict[str, Any]

PAGE_SIZE = 1000
_HINTS = {
    401: "Check the API key, which may have expired.",
    403: "The key's user needs access to Sales, Inventory and Manufacturing.",
    404: "This needs Odoo 19 with Sales, Inventory and Manufacturing. Check the database too.",
}


class OdooClient:
    def __init__(self, connection: Connection) -> None:
        headers = {"Authorization": f"bearer {connection.secret}"}
        if connection.database:
            headers["X-Odoo-Database"] = connection.database
        self._http = JsonClient(connection, headers)
        self._field_names: dict[tuple[str, ...], str] = {}
        self.context: dict[str, object] = {}

    def call(self, model: str, method: str, **arguments: object) -> Any:
        answer = self._http.post(f"json/2/{model}/{method}", {"context": self.context} | arguments)
        if answer.status != 200:
            raise self._refusal(f"{model}.{method}", answer)
        return answer.body

    def search(
        self, model: str, domain: Sequence[object], fields: Sequence[str], archived: bool = False
    ) -> Iterator[Row]:
        """Pages by id, since an offset would skip or repeat rows while people work in Odoo."""
        last_id, expected = 0, {"id", *fields}
        while True:
            page = self.call(
                model,
                "search_read",
                domain=[["id", ">", last_id], *domain],
                fields=fields,
                order="id",
                limit=PAGE_SIZE,
                context=self.context | {"active_test": not archived},
            )
            if not isinstance(page, list) or not all(
                isinstance(row, dict) and expected <= row.keys() for row in page
            ):
                raise ErpError(f"Odoo's answer for {model} is not a list of its records.")
            yield from page
            if len(page) < PAGE_SIZE:
                return
            last_id = page[-1]["id"]

    def by_id(self, model: str, ids: Iterable[int], fields: Sequence[str]) -> dict[int, Row]:
        """The records that others point to, archived or not. All must be readable."""
        wanted = sorted(set(ids))
        rows: dict[int, Row] = {}
        for start in range(0, len(wanted), PAGE_SIZE):
            domain = [["id", "in", wanted[start : start + PAGE_SIZE]]]
            rows |= {row["id"]: row for row in self.search(model, domain, fields, archived=True)}
        if missing := [number for number in wanted if number not in rows]:
            raise ErpError(f"Odoo does not let the key's user read {model} {missing[0]}.")
        return rows

    def field_name(self, model: str, *candidates: str) -> str:
        """The first of a field's names that this server knows."""
        key = (model, *candidates)
        if key not in self._field_names:
            known = self.call(model, "fields_get", allfields=candidates, attributes=["type"])
            names = [name for name in candidates if isinstance(known, dict) and name in known]
            if not names:
                raise ErpError(f"Odoo's {model} has none of the fields {', '.join(candidates)}.")
            self._field_names[key] = names[0]
        return self._field_names[key]

    def close(self) -> None:
        self._http.close()

    def _refusal(self, call: str, answer: Answer) -> ErpError:
        reason = answer.body.get("message") if isinstance(answer.body, dict) else None
        told = f": {str(reason).rstrip('.')}" if reason else ""
        hint = _HINTS.get(answer.status, "")
        return self._http.error(f"Odoo answered {call} with {answer.status}{told}. {hint}".strip())
