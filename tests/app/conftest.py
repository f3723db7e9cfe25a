import gc
import json

import pytest

from tests.app.api.clients import local_client
from tests.app.store.fixtures import *  # noqa: F403
from tests.support.commands import BRAKE_MEAN

# As the command does: collecting among the libraries' objects would slow every test.
gc.set_threshold(100_000)


@pytest.fixture
def client(settings):
    """The API with no worker, so that a test decides what becomes of each job."""
    with local_client(settings) as client:
        yield client


@pytest.fixture
def plant():
    return json.loads(BRAKE_MEAN.read_text())
