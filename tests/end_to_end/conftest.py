from collections.abc import Iterator
from contextlib import closing

import pytest

from tests.end_to_end.client import Service
from tests.support.commands import Sandbox


@pytest.fixture(scope="package")
def service(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Service]:
    """Shared by the tests that only submit jobs, as starting one takes seconds."""
    with closing(Sandbox(tmp_path_factory.mktemp("service"))) as sandbox:
        yield Service(sandbox)
