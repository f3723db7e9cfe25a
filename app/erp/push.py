"""Brings an ERP's draft production orders in line with a plan.

Nothing is remembered between pushes. Each starts from what the ERP holds, so repeating one is safe.
"""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any, Literal

from app.erp.changes import ACTIONS, Change, changes_for
from app.erp.connector import Connector, ErpError, NoLongerDraft, PlannedOrder
from app.erp.plan import Plan, Purchase
from app.erp.rounding import in_steps
from models.history.notes import some_of

Status = Literal["pending", "done", "left", "failed"]

_FAILURES_TO_GIVE_UP = 3


@dataclass(frozen=True)
class Outcome:
    change: Change
    status: Status
    note: str | None = None


def push(erp: Connector, plan: Plan, apply: bool) -> tuple[list[Outcome], list[Purchase]]:
    """Also gives what to buy. A failed write is an outcome; ErpError comes only before any."""
    codes = {lot.order.code for lot in plan.lots if lot.order.quantity > 0}
    if missing := sorted(codes - erp.products(codes)):
        raise ErpError(f"These are not product codes in the ERP: {some_of(missing)}.")
    obstacles = erp.obstacles(codes)
    without_bill = codes - obstacles.keys() - erp.bills(codes).keys()
    fitted = in_steps(plan, erp.steps(codes | {row.product for row in plan.purchases}))
    changes = changes_for(fitted, erp.production_orders(plan.reference_prefix))
    notes = {
        lot.order.reference: " ".join(_notes(lot.order, rounded.order, without_bill))
        for lot, rounded in zip(plan.lots, fitted.lots, strict=True)
    }
    outcomes = [
        replace(outcome, note=notes[planned.reference] or None)
        if (planned := outcome.change.planned) and not outcome.note
        else outcome
        for outcome in _settle(erp, changes, obstacles, apply)
    ]
    return outcomes, fitted.purchases


def report(
    outcomes: Sequence[Outcome], applied: bool, purchases: Sequence[Purchase]
) -> dict[str, Any]:
    actions = [outcome.change.action for outcome in outcomes]
    return {
        "applied": applied,
        "counts": {action: actions.count(action) for action in ACTIONS},
        "orders": [_row(outcome) for outcome in outcomes],
        "purchases": [purchase.model_dump(mode="json") for purchase in purchases],
    }


def _notes(exact: PlannedOrder, rounded: PlannedOrder, without_bill: Set[str]) -> Iterator[str]:
    if exact.quantity != rounded.quantity:
        yield f"The plan's {exact.quantity:,.10g} is rounded to fit the ERP's unit."
    if exact.code in without_bill:
        yield "The product has no bill of materials, so the order has no components."


def _settle(
    erp: Connector, changes: Sequence[Change], obstacles: Mapping[str, str], apply: bool
) -> Iterator[Outcome]:
    failures_in_a_row = 0
    unsettled: set[str] = set()
    for change in changes:
        is_confirmed = change.existing and not change.existing.is_draft
        if change.planned and change.planned.code in obstacles and not is_confirmed:
            outcome = Outcome(change, "failed", obstacles[change.planned.code])
        elif change.action == "leave":
            outcome = Outcome(change, "left")
        elif not apply:
            outcome = Outcome(change, "pending")
        elif failures_in_a_row >= _FAILURES_TO_GIVE_UP:
            outcome = Outcome(change, "pending", "Not tried, since the ERP keeps failing.")
        elif change.action != "cancel" and change.subject.code in unsettled:
            # This order may be the replacement of the one that is still there.
            outcome = Outcome(change, "pending", "A draft of this product was not canceled.")
        else:
            outcome = _apply(erp, change)
            failures_in_a_row = failures_in_a_row + 1 if outcome.status == "failed" else 0
            if change.action == "cancel" and outcome.status != "done":
                unsettled.add(change.subject.code)
        yield outcome


def _apply(erp: Connector, change: Change) -> Outcome:
    try:
        if change.existing and change.planned:
            erp.update_draft(change.existing, change.planned)
        elif change.existing:
            erp.cancel_draft(change.existing)
        elif change.planned:
            erp.create_draft(change.planned)
    except NoLongerDraft as error:
        return Outcome(change, "left", str(error))
    except ErpError as error:
        return Outcome(change, "failed", str(error))
    return Outcome(change, "done")


def _row(outcome: Outcome) -> dict[str, Any]:
    change = outcome.change
    planned, existing = change.planned, change.existing
    return {
        "action": change.action,
        "reason": change.reason,
        "status": outcome.status,
        "note": outcome.note,
        "reference": change.subject.reference,
        "product": change.subject.code,
        "quantity": planned.quantity if planned else None,
        "date": planned.day.isoformat() if planned else None,
        "starts_at": planned.times[0].isoformat() if planned and planned.times else None,
        "ends_at": planned.times[1].isoformat() if planned and planned.times else None,
        "erp_id": existing.erp_id if existing else None,
        "erp_quantity": existing.quantity if existing else None,
        "erp_date": existing.day.isoformat() if existing and existing.day else None,
    }
