"""The working hours of work centers."""

from collections.abc import Collection
from datetime import datetime

from app.erp.connector import ErpError, WorkingHours
from app.erp.odoo.catalog import link
from app.erp.odoo.client import OdooClient, Row
from app.erp.odoo.clock import decode_moment, encode_moment

_CALENDAR_FIELDS = ["tz", "two_weeks_calendar", "flexible_hours"]


def working_hours(
    client: OdooClient, company_id: int, machines: Collection[str], since: datetime
) -> dict[str, WorkingHours]:
    names, usable = sorted(machines), ["company_id", "in", [False, company_id]]
    domain = [usable, "|", ["code", "in", names], ["name", "in", names]]
    fields = ["code", "name", "resource_id", "resource_calendar_id"]
    centers = list(client.search("mrp.workcenter", domain, fields))
    # Planned work orders are leaves too, of another type.
    domain = [usable, ["time_type", "=", "leave"], ["date_to", ">=", encode_moment(since)]]
    fields = ["calendar_id", "resource_id", "date_from", "date_to"]
    found = {}
    for name in names:
        own = [c for c in centers if c["code"] == name] or [c for c in centers if c["name"] == name]
        if len(own) > 1:
            raise ErpError(f"Several work centers in Odoo have the code or name '{name}'.")
        if own and (calendar := link(own[0], "resource_calendar_id")):
            terms = [
                ["calendar_id", "in", [False, calendar]],
                ["resource_id", "in", [False, own[0]["resource_id"][0]]],
            ]
            leaves = list(client.search("resource.calendar.leaves", [*domain, *terms], fields))
            found[name] = _hours(client, name, calendar, leaves)
    return found


def _hours(client: OdooClient, name: str, calendar_id: int, leaves: list[Row]) -> WorkingHours:
    calendar = client.by_id("resource.calendar", [calendar_id], _CALENDAR_FIELDS)[calendar_id]
    if calendar["two_weeks_calendar"] or calendar["flexible_hours"]:
        raise ErpError(
            f"The working hours of '{name}' in Odoo are not the same in every week. "
            "Give the machine a `calendar` or `capacity_minutes`."
        )
    domain = [["calendar_id", "=", calendar_id], ["day_period", "!=", "lunch"]]
    rows = client.search(
        "resource.calendar.attendance", domain, ["dayofweek", "hour_from", "hour_to"]
    )
    shifts = [
        (int(r["dayofweek"]), round(r["hour_from"] * 60), round(r["hour_to"] * 60)) for r in rows
    ]
    return WorkingHours(
        calendar["tz"],
        [(weekday, start, end) for weekday, start, end in shifts if start < end],
        [(decode_moment(leave["date_from"]), decode_moment(leave["date_to"])) for leave in leaves],
    )
