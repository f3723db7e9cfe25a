"""A real Tryton server on a copy of the seeded database, and a way in besides the connector."""

import shutil
import socket
import sqlite3
import xmlrpc.client
from contextlib import closing
from pathlib import Path
from typing import Any

from tests.app.erp.tryton import installation
from tests.support import binaries
from tests.support.commands import Sandbox
from tests.support.servers import free_port
from tests.support.waiting import wait_for

DATABASE_WITHOUT_MODULES = "stock_only"


class TrytonServer:
    """It ends with the sandbox."""

    def __init__(self, sandbox: Sandbox) -> None:
        if not installation.is_ready():
            raise RuntimeError(f"Tryton is missing or out of date. {binaries.PROVISION_HINT}")
        self._port = free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        databases = shutil.copytree(installation.DATABASES_DIR, sandbox.directory / "databases")
        _copy_without_modules(databases)
        process = sandbox.start(
            [
                installation.VENV_DIR / "bin" / "trytond",
                "-d",
                installation.DATABASE,
                DATABASE_WITHOUT_MODULES,
            ],
            "trytond",
            installation.settings(databases) | {"TRYTOND_WEB__LISTEN": f"127.0.0.1:{self._port}"},
        )
        wait_for(lambda: process.poll() is not None or self._listens(), "Tryton")
        if process.poll() is not None:
            raise RuntimeError(f"Tryton did not start:\n{sandbox.read('trytond.err')}")

    def as_admin(self, method: str, *arguments: object) -> Any:
        """Call a model's method over XML-RPC, in the company Coating Works."""
        address = (
            f"http://admin:{installation.PASSWORD}@127.0.0.1:{self._port}"
            f"/{installation.DATABASE}/rpc/"
        )
        with xmlrpc.client.ServerProxy(address, allow_none=True) as proxy:
            return getattr(proxy, f"model.{method}")(*arguments, {"company": 1})

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0


def _copy_without_modules(databases: Path) -> None:
    copy = databases / f"{DATABASE_WITHOUT_MODULES}.sqlite"
    shutil.copy(databases / f"{installation.DATABASE}.sqlite", copy)
    with closing(sqlite3.connect(copy)) as connection, connection:
        connection.execute(
            "UPDATE ir_module SET state = 'not activated' "
            "WHERE name IN ('sale', 'production', 'purchase', 'product_kit')"
        )
