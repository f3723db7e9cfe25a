from contextlib import closing

import pytest

from app.webhooks.outbox import Outbox
from app.webhooks.registry import WebhookRegistry
from tests.app.webhooks.receiver import Receiver


@pytest.fixture
def receiver():
    with closing(Receiver()) as receiver:
        yield receiver


@pytest.fixture
def registry(database):
    return WebhookRegistry(database)


@pytest.fixture
def outbox(database, settings):
    return Outbox(database, settings)
