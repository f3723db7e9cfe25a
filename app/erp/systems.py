"""The ERPs that have a connector. Each is a package here with ``connect(connection)``."""

from importlib import import_module

from app.erp.connector import Connection, Connector

SYSTEMS = ("odoo", "tryton")


def connect(system: str, connection: Connection) -> Connector:
    connector: Connector = import_module(f"app.erp.{system}").connect(connection)
    return connector
