from tests.app.store.fixtures import *  # noqa: F403
