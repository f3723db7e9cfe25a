"""Webhooks and deliveries as clients see them."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from app.http.paging import NextCursor
from app.store.webhook_tables import DeliveryStatus


class NewWebhook(BaseModel):
    """Where to send a message whenever a job ends."""

    model_config = ConfigDict(extra="forbid")

    url: str = Field(
        max_length=2000,
        description="An http or https URL, on a host that is in `LOTWISE_WEBHOOK_HOSTS`.",
        examples=["https://erp.example.com/hooks/lotwise"],
    )


class _FromRow(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Webhook(_FromRow):
    """A receiver of messages about jobs that have ended."""

    id: str = Field(description="The webhook's id, a UUID.")
    url: str = Field(description="Where its messages are posted.")
    created_at: datetime = Field(description="When it was registered (UTC).")


class CreatedWebhook(Webhook):
    """A new webhook, with the secret that no later answer repeats."""

    secret: str = Field(description="The key of its Standard Webhooks signatures: `whsec_...`.")


class WebhookList(BaseModel):
    """Every webhook."""

    items: list[Webhook] = Field(description="The webhooks, newest first.")


class DeliveryAttempt(_FromRow):
    """One try at sending a message."""

    number: int = Field(description="Counts from 1.")
    started_at: datetime = Field(description="When it began (UTC).")
    finished_at: datetime | None = Field(description="When it ended (UTC); null until then.")
    status_code: int | None = Field(description="The receiver's HTTP status, if it answered.")
    response: str | None = Field(description="The first 1,024 bytes of the receiver's answer.")
    error: str | None = Field(description="Why there was no answer, for a person.")


class Delivery(_FromRow):
    """One message to one webhook."""

    id: str = Field(description="The `webhook-id` header of every attempt.")
    job_id: str = Field(description="The job that ended.")
    event_type: str = Field(description="`job.succeeded`, `job.failed` or `job.canceled`.")
    payload: str = Field(description="The exact body of every attempt: JSON, as text.")
    status: DeliveryStatus = Field(description="`pending` until it is accepted or given up.")
    created_at: datetime = Field(description="When the job ended (UTC).")
    due_at: datetime | None = Field(description="When another attempt may begin (UTC), if pending.")
    finished_at: datetime | None = Field(description="When it was accepted or given up (UTC).")
    attempts: list[DeliveryAttempt] = Field(description="Every attempt, oldest first.")


class DeliveryPage(BaseModel):
    """One page of a webhook's deliveries."""

    items: list[Delivery] = Field(description="The deliveries, newest first.")
    next_cursor: NextCursor
