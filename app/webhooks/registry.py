"""Webhooks and their deliveries as a client sees them."""

import uuid

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import selectinload

from app.store.database import Database, count_in_turn, current_time
from app.store.webhook_tables import DeliveryRow, DeliveryStatus, WebhookRow
from app.webhooks.signing import new_secret

# Each one costs a row at every job's ending, and a thread while it is being sent to.
MAX_WEBHOOKS = 100


class RegistryFull(Exception):
    """There is no room for another webhook."""


class AttemptUnderWay(Exception):
    """A worker holds the delivery."""


class WebhookRegistry:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, url: str) -> WebhookRow:
        with self._database.transaction() as session:
            webhook = WebhookRow(
                id=str(uuid.uuid4()), url=url, secret=new_secret(), created_at=current_time(session)
            )
            session.add(webhook)
            session.flush()
            if (
                count_in_turn(session, select(func.count(WebhookRow.id)), b"lw-hooks")
                > MAX_WEBHOOKS
            ):
                raise RegistryFull
        return webhook

    def newest_first(self) -> list[WebhookRow]:
        with self._database.transaction() as session:
            return list(session.scalars(select(WebhookRow).order_by(WebhookRow.created_at.desc())))

    def get(self, webhook_id: str) -> WebhookRow | None:
        with self._database.transaction() as session:
            return session.get(WebhookRow, webhook_id)

    def delete(self, webhook_id: str) -> bool:
        """Remove a webhook with its deliveries, pending or not."""
        removal = delete(WebhookRow).where(WebhookRow.id == webhook_id).returning(WebhookRow.id)
        with self._database.transaction() as session:
            return session.scalar(removal) is not None

    def deliveries(
        self,
        webhook_id: str,
        limit: int,
        *,
        status: DeliveryStatus | None = None,
        before: str | None = None,
    ) -> list[DeliveryRow]:
        """The newest deliveries whose id is below `before`, with their attempts."""
        query = (
            select(DeliveryRow)
            .where(DeliveryRow.webhook_id == webhook_id)
            .options(selectinload(DeliveryRow.attempts))
            .order_by(DeliveryRow.id.desc())
            .limit(limit)
        )
        if status is not None:
            query = query.where(DeliveryRow.status == status)
        if before is not None:
            query = query.where(DeliveryRow.id < before)
        with self._database.transaction() as session:
            return list(session.scalars(query))

    def retry(self, webhook_id: str, delivery_id: str) -> DeliveryRow | None:
        """Make a delivery due now, even one that has ended or has used up its attempts."""
        is_it = (DeliveryRow.id == delivery_id) & (DeliveryRow.webhook_id == webhook_id)
        with self._database.transaction() as session:
            changed = session.scalar(
                update(DeliveryRow)
                .where(is_it, DeliveryRow.claim_token.is_(None))
                .values(
                    status=DeliveryStatus.PENDING,
                    due_at=current_time(session),
                    finished_at=None,
                    retry_requested=True,
                )
                .returning(DeliveryRow.id)
            )
            delivery = session.scalar(
                select(DeliveryRow).where(is_it).options(selectinload(DeliveryRow.attempts))
            )
        if delivery is not None and changed is None:
            raise AttemptUnderWay
        return delivery
