"""Odoo sends and takes moments in UTC, and shows them in the user's time zone."""

from datetime import UTC, date, datetime, time, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from app.erp.connector import ErpError


def encode_moment(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S}"


def decode_moment(moment: str) -> datetime:
    return datetime.fromisoformat(moment).replace(tzinfo=UTC)


class Clock:
    def __init__(self, zone_name: str | None) -> None:
        try:
            self._zone: tzinfo = ZoneInfo(zone_name) if zone_name else UTC
        except (ZoneInfoNotFoundError, ValueError):
            raise ErpError(f"This machine does not know Odoo's time zone {zone_name}.") from None

    def day_of(self, moment: str) -> date:
        return decode_moment(moment).astimezone(self._zone).date()

    def start_of(self, day: date) -> str:
        return encode_moment(datetime.combine(day, time(), self._zone))

    def end_of(self, day: date) -> str:
        return encode_moment(datetime.combine(day, time.max, self._zone))
