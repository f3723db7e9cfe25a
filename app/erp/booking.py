"""Puts an ERP's open production orders on the plant's machines, and dates their goods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from app.erp.connector import OpenProduction
from app.erp.machine_time import MachineTime, machine_times
from app.erp.timeline import Timeline
from models.schema import Request
from models.schema.local_time import Zone, midnight
from models.schema.order_ids import order_id
from models.schema.periods import DAY, Span


@dataclass(frozen=True)
class Slot:
    """Periods by index, which may be past the horizon."""

    starts_in: int
    usable_in: int


@dataclass(frozen=True)
class Booking:
    slots: dict[int, Slot]
    """By the order's id in the ERP."""
    machines: dict[str, dict[str, Any]]
    """By id, the fields that change."""


def book(request: Request, timeline: Timeline, orders: Sequence[OpenProduction]) -> Booking:
    if not orders:
        return Booking({}, {})
    booker = _Booker(request, timeline)
    local = [booker.in_plant_days(order) for order in orders]
    in_turn = sorted(local, key=lambda o: (not o.is_running, booker.moment(o), o.erp_id))
    slots = {order.erp_id: booker.place(order) for order in in_turn}
    return Booking(slots, {time.machine.id: time.changed_fields() for time in booker.times})


class _Booker:
    def __init__(self, request: Request, timeline: Timeline) -> None:
        self.times = machine_times(request)
        self._timeline, self._periods = timeline, timeline.known_periods()
        self._zone = Zone(request.time_zone)
        self._lead_times = {product.id: product.lead_time for product in request.products}

    def in_plant_days(self, order: OpenProduction) -> OpenProduction:
        """The ERP's user may be in another time zone than a plant with calendars."""
        if not order.times or not any(time.machine.calendar for time in self.times):
            return order
        start, end = (int(moment.timestamp()) for moment in order.times)
        first, last = self._zone.clock(start), self._zone.clock(max(start, end - 1))
        return replace(order, day=first.date(), last_day=last.date())

    def moment(self, order: OpenProduction) -> int:
        if order.times:
            return int(order.times[0].timestamp())
        return self._zone.moment(midnight(order.day)) if order.day else 0

    def place(self, order: OpenProduction) -> Slot:
        able = [time for time in self.times if order.code in time.machine.minutes_per_unit]
        first = self._timeline.index(order.day) if order.day else 0
        last = self._timeline.index(order.last_day) if order.last_day else first
        if own := self._own_lot(order, able):
            time, period, span = own
            able = [time]
            if self._is_still_in(order, time, span):
                first = last = period
        # Somebody may start an order ahead of its date.
        first = min(first, 0) if order.is_running else max(first, 0)
        lead_time, ends_in = self._lead_times[order.code], first
        is_waiting_out_lead_time = first < 0 and lead_time > 0
        if able and first < len(self._timeline) and not is_waiting_out_lead_time:
            moment = 0 if order.is_running else self.moment(order)
            time = self._likeliest(order, able, max(first, 0))
            end = time.book(order.code, order.to_make, max(first, 0), moment, order.is_running)
            # How far a running order has come is seldom recorded, so the ERP's date counts.
            ends_in = first if order.is_running else end
        return Slot(max(first, 0), max(ends_in + lead_time, last, 0))

    def _own_lot(
        self, order: OpenProduction, able: Sequence[MachineTime]
    ) -> tuple[MachineTime, int, Span] | None:
        """The machine and period for which Lotwise drafted the order."""
        _, _, name = order.reference.rpartition("/")
        for period, label, span in self._periods if name.startswith("LW-") else ():
            for time in able:
                if order_id(time.machine.id, label, order.code) == name:
                    return time, period, span
        return None

    def _is_still_in(self, order: OpenProduction, time: MachineTime, span: Span) -> bool:
        """A night shift, or overtime, can run into the day after a period."""
        if not (time.machine.calendar and order.day and order.last_day):
            return False
        by_night = any(s.end.zfill(5) <= s.start.zfill(5) for s in time.machine.calendar.shifts)
        latest: date = span[1] + DAY if by_night else span[1]
        return span[0] <= order.day <= latest and order.last_day <= span[1] + DAY

    def _likeliest(
        self, order: OpenProduction, able: Sequence[MachineTime], period: int
    ) -> MachineTime:
        named = [time for time in able if time.machine.id in order.work_centers]
        return max(named or able, key=lambda time: time.room(period, order.code))
