"""Compares a plan's orders with those in the ERP, and decides what to do about each."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from app.erp.connector import ErpOrder, PlannedOrder
from app.erp.counted import PART_OF_REFERENCE
from app.erp.plan import Lot, Plan

Action = Literal["cancel", "update", "create", "leave"]
# Cancels come first, so that a push cut short leaves too little rather than too much.
ACTIONS: tuple[Action, ...] = ("cancel", "update", "create", "leave")
_DIGITS = 6


@dataclass(frozen=True)
class Change:
    action: Action
    reason: str
    planned: PlannedOrder | None = None
    existing: ErpOrder | None = None

    @property
    def subject(self) -> PlannedOrder | ErpOrder:
        subject = self.existing or self.planned
        assert subject is not None
        return subject


def changes_for(plan: Plan, existing: Sequence[ErpOrder]) -> list[Change]:
    """`existing` are the orders with the plan's prefix."""
    if plan.uncounted is None:
        changes = _compare(plan, existing)
    else:
        codes = {lot.order.code for lot in plan.lots}
        newer = [
            order
            for order in existing
            if not order.is_draft
            and order.erp_id in plan.uncounted
            # The mark speaks only of these.
            and order.code in codes
            and PART_OF_REFERENCE in order.reference
        ]
        changes = _compare(_less(plan, newer), [order for order in existing if order.is_draft])
        changes += [Change("leave", "confirmed since the pull", existing=o) for o in newer]
    return sorted(changes, key=lambda change: ACTIONS.index(change.action))


def _less(plan: Plan, confirmed: Sequence[ErpOrder]) -> Plan:
    """Each order covers its own lot, and then the product's others for which it comes in time."""
    lots = sorted(plan.lots, key=lambda lot: lot.order.day)
    needed = {lot: lot.order.quantity for lot in lots}
    spare = {order: order.quantity for order in confirmed}
    pairs = [
        (order, lot)
        for order in confirmed
        for lot in lots
        if lot.order.code == order.code
        and (lot.order.reference == order.reference or not order.day or order.day <= lot.last_day)
    ]
    for order, lot in sorted(pairs, key=lambda pair: pair[0].reference != pair[1].order.reference):
        covered = min(spare[order], needed[lot])
        spare[order] -= covered
        needed[lot] = round(needed[lot] - covered, _DIGITS)
    left = [replace(lot, order=replace(lot.order, quantity=needed[lot])) for lot in plan.lots]
    return replace(plan, lots=left)


def _compare(plan: Plan, existing: Sequence[ErpOrder]) -> list[Change]:
    """A confirmed order among `existing` stands for its lot, whatever its quantity."""
    wanted = {lot.order.reference: lot for lot in plan.lots if lot.order.quantity > 0}
    named = {lot.order.reference for lot in plan.lots}
    matches: dict[str, list[ErpOrder]] = defaultdict(list)
    unplanned: list[ErpOrder] = []
    for order in sorted(existing, key=lambda order: order.erp_id):
        if order.reference in wanted:
            matches[order.reference].append(order)
        elif (
            order.is_draft
            or order.reference in named
            or any(lot.period_holds(order) for lot in plan.lots)
        ):
            unplanned.append(order)

    # A confirmed lot that the new plan puts on another machine has another reference there.
    # Lots that the ERP does not have at all are the likeliest to have moved.
    for lot in sorted(wanted.values(), key=lambda lot: bool(matches[lot.order.reference])):
        own = matches[lot.order.reference]
        if all(order.is_draft for order in own) and (moved := _confirmed_for(lot, unplanned)):
            unplanned.remove(moved)
            own.append(moved)

    changes = [
        change for name, lot in wanted.items() for change in _changes_for_lot(lot, matches[name])
    ]
    return changes + [
        Change("cancel", "no longer planned", existing=order)
        if order.is_draft
        else Change("leave", "confirmed, but no longer planned", existing=order)
        for order in unplanned
    ]


def _confirmed_for(lot: Lot, orders: Sequence[ErpOrder]) -> ErpOrder | None:
    for order in orders:
        if not order.is_draft and order.code == lot.order.code and lot.period_holds(order):
            return order
    return None


def _changes_for_lot(lot: Lot, orders: Sequence[ErpOrder]) -> Iterator[Change]:
    planned = lot.order
    confirmed = [order for order in orders if not order.is_draft]
    drafts = []
    for order in confirmed:
        yield Change("leave", "confirmed", planned, order)
    for order in orders:
        if order.is_draft and order.code != planned.code:
            yield Change("cancel", "for another product", existing=order)
        elif order.is_draft and order.is_misfiled:
            yield Change("cancel", "other bill or warehouse", existing=order)
        elif order.is_draft:
            drafts.append(order)

    parts = [*confirmed, *drafts]
    if not parts:
        yield Change("create", "new", planned)
    elif len(parts) > 1 and _same(sum(part.quantity for part in parts), planned.quantity):
        yield from (Change("leave", "split in the ERP", planned, draft) for draft in drafts)
    else:
        if not confirmed:
            yield _refresh(drafts.pop(0), planned)
        yield from (Change("cancel", "duplicate", existing=draft) for draft in drafts)


def _refresh(draft: ErpOrder, planned: PlannedOrder) -> Change:
    if not _same(draft.quantity, planned.quantity):
        return Change("update", "other quantity", planned, draft)
    if not _same_dates(draft, planned):
        return Change("update", "other date", planned, draft)
    return Change("leave", "up to date", planned, draft)


def _same_dates(draft: ErpOrder, planned: PlannedOrder) -> bool:
    if planned.times and draft.times:
        return draft.times == planned.times
    return draft.day == planned.day and planned.last_day in (None, draft.last_day)


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-6)
