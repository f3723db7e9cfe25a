import pytest

from tests.app.store.fixtures import *  # noqa: F403
from tests.support.commands import PROJECT_DIR


@pytest.fixture
def importable_handlers(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(PROJECT_DIR))
