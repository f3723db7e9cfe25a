from contextlib import closing
from threading import Thread

import pytest

from app.erp.connector import Connection
from app.erp.systems import connect
from tests.app.cli.conftest import lotwise, save
from tests.app.erp.odoo_server import API_KEY, DATABASE, OdooServer
from tests.support.waiting import PATIENCE_SECONDS

__all__ = ["lotwise", "save"]


@pytest.fixture
def odoo(monkeypatch):
    monkeypatch.setenv("LOTWISE_ERP_SECRET", API_KEY)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("app.erp.odoo.client.PAGE_SIZE", 3)
    with OdooServer() as server:
        thread = Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def connect_odoo(odoo):
    def open_connector(**changes):
        fields = {"url": odoo.url, "database": DATABASE, "user": None, "secret": API_KEY}
        fields |= {"timeout_seconds": PATIENCE_SECONDS, **changes}
        return closing(connect("odoo", Connection(**fields)))

    return open_connector


@pytest.fixture
def with_odoo(odoo, lotwise):
    """Run `lotwise erp ...` against the local server."""
    options = "--system", "odoo", "--url", odoo.url, "--timeout", PATIENCE_SECONDS
    return lambda *arguments: lotwise("erp", *arguments, *options)
