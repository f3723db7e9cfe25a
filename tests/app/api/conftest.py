import pytest

from app.settings import Settings
from app.store.migrate import upgrade
from tests.compatibility.dumps import restore
from tests.compatibility.releases import RELEASES


@pytest.fixture
def stored_release(environment):
    """Fills the database with finished jobs and a key. Ask for it before `client`."""
    settings = Settings.from_env(environment)
    restore(RELEASES[-1].folder, settings.database_url)
    upgrade(settings)
    return RELEASES[-1]
