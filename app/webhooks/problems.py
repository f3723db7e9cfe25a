"""The errors that only the webhook routes have."""

from http import HTTPStatus

from app.http.problems import ApiError, NotFound
from models.schema import FieldError


class WebhookNotFound(NotFound):
    """No webhook has this id."""

    code = "webhook_not_found"
    detail = "No webhook has this id. It may have been deleted."


class DeliveryNotFound(NotFound):
    """The webhook has no delivery with this id."""

    code = "delivery_not_found"
    detail = "This webhook has no delivery with this id. It may have expired."


class DeliveryInProgress(ApiError):
    """An attempt is under way."""

    status = HTTPStatus.CONFLICT
    code = "delivery_in_progress"


class TooManyWebhooks(ApiError):
    """The service has as many webhooks as it allows."""

    status = HTTPStatus.CONFLICT
    code = "too_many_webhooks"


class UrlRefused(ApiError):
    """The URL is malformed, or the operator has not listed its host in `LOTWISE_WEBHOOK_HOSTS`."""

    status = HTTPStatus.UNPROCESSABLE_ENTITY
    code = "webhook_url_refused"

    def __init__(self, reason: str) -> None:
        super().__init__(reason, [FieldError(field="url", message=reason)])
