"""Deliveries as a worker sees them. It may send one only while it holds the claim."""

import random
import uuid
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from http import HTTPStatus

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.settings import Settings
from app.store.database import Database, current_time
from app.store.webhook_tables import AttemptRow, DeliveryRow, DeliveryStatus, WebhookRow
from app.webhooks.messages import Message, Outcome

_BACKOFF_FACTOR = 4.0
_LONGEST_PAUSE_SECONDS = 86_400
_LARGEST_EXPONENT = 64
_JITTER = 0.1
_WORKER_LOST = Outcome(error="The worker was lost. The message may have arrived.")
_WORKER_STOPPED = Outcome(error="The worker was stopped. The message may have arrived.")


def backoff_seconds(first_seconds: float, failures: int) -> float:
    """The pause before the next attempt. Jitter spreads the retries that an outage leaves."""
    pause = first_seconds * _BACKOFF_FACTOR ** min(failures - 1, _LARGEST_EXPONENT)
    return min(pause, _LONGEST_PAUSE_SECONDS) * random.uniform(1, 1 + _JITTER)


@dataclass(frozen=True)
class Claim:
    """One attempt. The token is new for each, so a stale holder is fenced off."""

    message: Message
    job_id: str
    token: str


class Outbox:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._max_attempts = settings.webhook_attempts
        self._first_pause_seconds = settings.webhook_retry_seconds
        # It outlasts the attempt's deadline, so it needs no renewal.
        self._claim_duration = timedelta(
            seconds=settings.webhook_timeout_seconds + settings.lease_seconds
        )

    def webhooks_with_work(self) -> list[str]:
        with self._database.transaction() as session:
            is_due = DeliveryRow.due_at <= current_time(session)
            return list(session.scalars(select(DeliveryRow.webhook_id).where(is_due).distinct()))

    def claim(self, webhook_id: str) -> Claim | None:
        """Begin an attempt at the webhook's delivery that has been due longest, if any is."""
        while True:
            with self._database.transaction() as session:
                now = current_time(session)
                delivery = self._take_due(session, webhook_id, now)
                if delivery is None:
                    return None
                _close_attempt(session, delivery, _WORKER_LOST, now)
                if delivery.attempts_counted < self._max_attempts or delivery.retry_requested:
                    return _begin_attempt(session, delivery, now)
                _end(delivery, DeliveryStatus.FAILED, now)

    def record(self, claim: Claim, outcome: Outcome) -> DeliveryStatus | None:
        """Store the outcome and return the new status, or None if the claim was lost."""
        with self._database.transaction() as session:
            if (delivery := _release(session, claim)) is None:
                return None
            now = current_time(session)
            _close_attempt(session, delivery, outcome, now)
            is_last = delivery.attempts_counted >= self._max_attempts
            if outcome.accepted:
                _end(delivery, DeliveryStatus.SUCCEEDED, now)
            elif is_last or outcome.status_code == HTTPStatus.GONE:
                _end(delivery, DeliveryStatus.FAILED, now)
            else:
                pause = backoff_seconds(self._first_pause_seconds, delivery.attempts_counted)
                delivery.due_at = now + timedelta(seconds=pause)
            return delivery.status

    def hand_back(self, claim: Claim) -> None:
        """Make the delivery due again because its worker stops. The attempt does not count."""
        with self._database.transaction() as session:
            if (delivery := _release(session, claim)) is not None:
                delivery.due_at = now = current_time(session)
                delivery.attempts_counted -= 1
                delivery.retry_requested = True
                _close_attempt(session, delivery, _WORKER_STOPPED, now)

    def _take_due(self, session: Session, webhook_id: str, now: datetime) -> DeliveryRow | None:
        longest_due = (
            select(DeliveryRow.id)
            .where(DeliveryRow.webhook_id == webhook_id, DeliveryRow.due_at <= now)
            .order_by(DeliveryRow.due_at)
            .limit(1)
            .with_for_update(skip_locked=True)
            .correlate(None)
        )
        delivery: DeliveryRow | None = session.scalar(
            update(DeliveryRow)
            .where(DeliveryRow.id == longest_due.scalar_subquery(), DeliveryRow.due_at <= now)
            .values(due_at=now + self._claim_duration)
            .returning(DeliveryRow)
        )
        return delivery


def _begin_attempt(session: Session, delivery: DeliveryRow, now: datetime) -> Claim:
    webhook = session.get_one(WebhookRow, delivery.webhook_id)
    delivery.claim_token = token = uuid.uuid4().hex
    delivery.attempts_begun += 1
    delivery.attempts_counted += 1
    delivery.retry_requested = False
    session.add(AttemptRow(delivery_id=delivery.id, number=delivery.attempts_begun, started_at=now))
    message = Message(delivery.id, delivery.payload, webhook.url, webhook.secret)
    return Claim(message, delivery.job_id, token)


def _release(session: Session, claim: Claim) -> DeliveryRow | None:
    delivery: DeliveryRow | None = session.scalar(
        update(DeliveryRow)
        .where(DeliveryRow.id == claim.message.id, DeliveryRow.claim_token == claim.token)
        .values(claim_token=None)
        .returning(DeliveryRow)
    )
    return delivery


def _close_attempt(
    session: Session, delivery: DeliveryRow, outcome: Outcome, now: datetime
) -> None:
    """Give the outcome to the delivery's open attempt, if it has one."""
    session.execute(
        update(AttemptRow)
        .where(AttemptRow.delivery_id == delivery.id, AttemptRow.finished_at.is_(None))
        .values(finished_at=now, **asdict(outcome))
    )


def _end(delivery: DeliveryRow, status: DeliveryStatus, now: datetime) -> None:
    delivery.status, delivery.finished_at = status, now
    delivery.due_at = delivery.claim_token = None
