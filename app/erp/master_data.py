"""Fills in what a plant leaves out: bills of material, lead times and working hours.

The plant has not been validated yet, since it may need these to be valid.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

from app.erp.connector import Connector, WorkingHours
from app.erp.timeline import Timeline
from models.history.notes import note
from models.schema import InvalidRequest, PlanWarning
from models.schema.calendar import WEEKDAYS
from models.schema.document import Node
from models.schema.limits import MAX_STRETCHES
from models.schema.local_time import Zone, zone_names

# The rest of a calendar's stretches are kept for the time of open orders.
_MOST_TIME_OFF = MAX_STRETCHES // 2


def with_working_hours(erp: Connector, plant: dict[str, Any], since: datetime) -> dict[str, Any]:
    """Machines with neither `capacity_minutes` nor a `calendar` get the ERP's."""
    root = Node(plant)
    lacking = {
        name: node
        for node in root["machines"].elements()
        if (name := node["id"].text)
        and not (node["capacity_minutes"].given or node["calendar"].given)
    }
    if not lacking or not (hours := erp.working_hours(lacking, since)):
        return plant
    zone = root["time_zone"].text or next(iter(hours.values())).time_zone
    for name, own in hours.items():
        if own.time_zone != zone or zone not in zone_names():
            message = f"is needed: the ERP's working hours are in {own.time_zone}, not in {zone}"
            raise InvalidRequest([lacking[name]["calendar"].error(message)])
    machines = [
        node.mapping | {"calendar": _calendar(hours[name], Zone(zone))}
        if (name := node["id"].text or "") in hours
        else node.value
        for node in root["machines"].elements()
    ]
    return plant | {"time_zone": zone, "machines": machines}


def with_bills(
    erp: Connector, plant: dict[str, Any], known: Collection[str], timeline: Timeline, today: date
) -> tuple[dict[str, Any], list[PlanWarning]]:
    """Products get the ERP's `components` and `lead_time`, unless they have their own."""
    products = {fields["id"]: dict(fields) for fields in plant["products"]}
    bought = [code for code in known if products[code].get("purchased") is True]
    unlisted: set[str] = set()
    for code, bill in erp.bills([code for code in known if code not in bought]).items():
        # An ERP's lead time includes the work, so less than a period is no delay.
        _fill(products[code], "lead_time", int(bill.lead_days // timeline.period_days))
        if products[code].get("components") is None:
            parts = {p: units for p, units in bill.components.items() if p != code and units > 0}
            unlisted |= parts.keys() - products.keys()
            _fill(products[code], "components", {p: parts[p] for p in parts if p in products})
    for code, days in (erp.supplier_days(bought) if bought else {}).items():
        arrives = max(today, timeline.spans[0][0]) + timedelta(days=days)
        _fill(products[code], "lead_time", timeline.index(arrives))
    message = "These components are not among the plant's products, and are taken to be at hand"
    listed = [products[f["id"]] if f["id"] in known else f for f in plant["products"]]
    return plant | {"products": listed}, note("component_not_planned", sorted(unlisted), message)


def _fill(fields: dict[str, Any], name: str, value: object) -> None:
    if value and fields.get(name) is None:
        fields[name] = value


def _calendar(hours: WorkingHours, zone: Zone) -> dict[str, Any]:
    days = defaultdict(list)
    for weekday, start, end in sorted(hours.shifts):
        days[start, end].append(WEEKDAYS[weekday])
    shifts = [{"days": on, "start": _clock(a), "end": _clock(b)} for (a, b), on in days.items()]
    time_off = [
        {"start": zone.text(int(start.timestamp())), "end": zone.text(int(end.timestamp()))}
        for start, end in sorted(hours.time_off)[:_MOST_TIME_OFF]
        if start < end
    ]
    return {"shifts": shifts, **({"maintenance": time_off} if time_off else {})}


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
