import json

import pytest

from app.settings import Settings
from app.store.migrate import upgrade
from tests.app.api.clients import local_client
from tests.app.store.fixtures import *  # noqa: F403
from tests.compatibility.dumps import restore
from tests.compatibility.releases import RELEASES
from tests.support.commands import BRAKE_MEAN


@pytest.fixture
def client(settings):
    """The API with no worker, so that a test decides what becomes of each job."""
    with local_client(settings) as client:
        yield client


@pytest.fixture
def plant():
    return json.loads(BRAKE_MEAN.read_text())


@pytest.fixture
def stored_release(environment):
    """Fills the database with finished jobs and a key. Ask for it before `client`."""
    settings = Settings.from_env(environment)
    restore(RELEASES[-1].folder, settings.database_url)
    upgrade(settings)
    return RELEASES[-1]
