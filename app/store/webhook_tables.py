"""The tables of webhooks. Every change here needs a migration in alembic/versions."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.store.tables import Base


class DeliveryStatus(StrEnum):
    """Where a delivery stands. Only a `pending` one has an attempt to come."""

    PENDING = "pending"
    SUCCEEDED = "succeeded"
    FAILED = "failed"


class WebhookRow(Base):
    """A receiver. Signing needs the secret itself, so a digest would not do."""

    __tablename__ = "webhooks"

    id: Mapped[str] = mapped_column(String(36), primary_key=True)
    url: Mapped[str]
    secret: Mapped[str]
    created_at: Mapped[datetime]


class AttemptRow(Base):
    """Written before anything is sent, so that a worker's death leaves a trace."""

    __tablename__ = "webhook_attempts"

    delivery_id: Mapped[str] = mapped_column(
        ForeignKey("webhook_deliveries.id", ondelete="CASCADE"), primary_key=True
    )
    number: Mapped[int] = mapped_column(primary_key=True)
    started_at: Mapped[datetime]
    finished_at: Mapped[datetime | None]
    status_code: Mapped[int | None]
    response: Mapped[str | None]
    error: Mapped[str | None]


class DeliveryRow(Base):
    """One event for one receiver: the outbox while it is pending, and the log afterwards."""

    __tablename__ = "webhook_deliveries"
    __table_args__ = (
        Index("ix_webhook_deliveries_by_webhook", "webhook_id", "id"),
        Index("ix_webhook_deliveries_by_due_time", "due_at"),
        Index("ix_webhook_deliveries_by_end", "finished_at"),
    )

    id: Mapped[str] = mapped_column(String(36), primary_key=True)
    webhook_id: Mapped[str] = mapped_column(ForeignKey("webhooks.id", ondelete="CASCADE"))
    # No foreign key: deleting a job does not take back the news that it ended.
    job_id: Mapped[str] = mapped_column(String(36))
    event_type: Mapped[str]
    payload: Mapped[str]
    status: Mapped[DeliveryStatus]
    created_at: Mapped[datetime]
    finished_at: Mapped[datetime | None]

    # When a worker may next claim it. During an attempt, that is when the claim lapses.
    due_at: Mapped[datetime | None]
    claim_token: Mapped[str | None]
    attempts_begun: Mapped[int] = mapped_column(default=0)
    # Those that a stopping worker broke off do not count towards the limit.
    attempts_counted: Mapped[int] = mapped_column(default=0)
    retry_requested: Mapped[bool] = mapped_column(default=False)

    attempts: Mapped[list[AttemptRow]] = relationship(order_by=AttemptRow.number, viewonly=True)
