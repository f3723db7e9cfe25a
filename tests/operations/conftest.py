import pytest

from tests.app.api.clients import local_client
from tests.app.store.fixtures import *  # noqa: F403


@pytest.fixture
def client(settings):
    with local_client(settings) as client:
        yield client
