"""The webhook routes. They only read and write the database: workers do the sending."""

import re
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Query, Response

from app.http.dependencies import RawBody, UsesServices
from app.http.descriptions import json_body, problem_responses
from app.http.ids import id_in_path
from app.http.paging import CURSOR_HELP
from app.http.problems import BodyTooLarge, InvalidInput, Unavailable
from app.store.webhook_events import DELIVERY_ID_PATTERN
from app.store.webhook_tables import DeliveryStatus
from app.webhooks.guard import Refused, check_url
from app.webhooks.problems import (
    DeliveryInProgress,
    DeliveryNotFound,
    TooManyWebhooks,
    UrlRefused,
    WebhookNotFound,
)
from app.webhooks.registry import MAX_WEBHOOKS, AttemptUnderWay, RegistryFull, WebhookRegistry
from app.webhooks.schemas import (
    CreatedWebhook,
    Delivery,
    DeliveryPage,
    NewWebhook,
    Webhook,
    WebhookList,
)
from models.schema import load_json
from models.schema.parsing import parse_fields

router = APIRouter(
    prefix="/v1/webhooks", tags=["webhooks"], responses=problem_responses(Unavailable)
)


async def _registry(services: UsesServices) -> WebhookRegistry:
    return WebhookRegistry(services.database)


def _new_webhook(body: RawBody) -> NewWebhook:
    return parse_fields(NewWebhook, load_json(body))


Registry = Annotated[WebhookRegistry, Depends(_registry)]
WebhookId = Annotated[str, id_in_path("webhook", WebhookNotFound)]


@router.post(
    "",
    summary="Register a webhook",
    status_code=HTTPStatus.CREATED,
    responses=problem_responses(BodyTooLarge, InvalidInput, UrlRefused, TooManyWebhooks),
    openapi_extra=json_body(NewWebhook),
)
def create_webhook(
    new: Annotated[NewWebhook, Depends(_new_webhook)],
    services: UsesServices,
    registry: Registry,
    response: Response,
) -> CreatedWebhook:
    """From now on, post a signed message to the URL whenever a job ends. Keep the `secret`: it is
    shown this once."""
    try:
        check_url(new.url, services.settings.webhook_hosts)
        webhook = registry.create(new.url)
    except Refused as refusal:
        raise UrlRefused(str(refusal)) from None
    except RegistryFull:
        raise TooManyWebhooks(f"There are {MAX_WEBHOOKS} webhooks. Delete one first.") from None
    response.headers["Cache-Control"] = "no-store"
    return CreatedWebhook.model_validate(webhook)


@router.get("", summary="List webhooks")
def list_webhooks(registry: Registry) -> WebhookList:
    """List every webhook, without its secret."""
    return WebhookList(items=[Webhook.model_validate(row) for row in registry.newest_first()])


@router.delete(
    "/{webhook_id}",
    summary="Delete a webhook",
    status_code=HTTPStatus.NO_CONTENT,
    response_class=Response,
    responses=problem_responses(WebhookNotFound),
)
def delete_webhook(webhook_id: WebhookId, registry: Registry) -> None:
    """Remove a webhook with its log. Its pending deliveries are not sent."""
    if not registry.delete(webhook_id):
        raise WebhookNotFound


@router.get(
    "/{webhook_id}/deliveries",
    summary="List a webhook's deliveries",
    responses=problem_responses(WebhookNotFound, InvalidInput),
)
def list_deliveries(
    webhook_id: WebhookId,
    registry: Registry,
    status: Annotated[DeliveryStatus | None, Query(description="Only this status.")] = None,
    limit: Annotated[int, Query(ge=1, le=200, description="Deliveries on a page.")] = 50,
    cursor: Annotated[
        str | None, Query(pattern=DELIVERY_ID_PATTERN, description=CURSOR_HELP)
    ] = None,
) -> DeliveryPage:
    """List deliveries, newest first, each with all its attempts."""
    if registry.get(webhook_id) is None:
        raise WebhookNotFound
    rows = registry.deliveries(webhook_id, limit + 1, status=status, before=cursor)
    items = [Delivery.model_validate(row) for row in rows[:limit]]
    return DeliveryPage(items=items, next_cursor=items[-1].id if len(rows) > limit else None)


@router.post(
    "/{webhook_id}/deliveries/{delivery_id}/retry",
    summary="Send a delivery again",
    status_code=HTTPStatus.ACCEPTED,
    responses=problem_responses(WebhookNotFound, DeliveryNotFound, DeliveryInProgress),
)
def retry_delivery(
    webhook_id: WebhookId,
    delivery_id: Annotated[str, Path(description="The delivery's `id`.")],
    registry: Registry,
) -> Delivery:
    """Make the delivery due now, whatever its status. It keeps its `webhook-id` and its body."""
    if registry.get(webhook_id) is None:
        raise WebhookNotFound
    if not re.fullmatch(DELIVERY_ID_PATTERN, delivery_id):
        raise DeliveryNotFound
    try:
        delivery = registry.retry(webhook_id, delivery_id)
    except AttemptUnderWay:
        raise DeliveryInProgress("An attempt is under way. Wait for its outcome.") from None
    if delivery is None:
        raise DeliveryNotFound
    return Delivery.model_validate(delivery)
