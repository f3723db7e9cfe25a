"""Odoo 19, through its JSON-2 API."""

from app.erp.connector import Connection, Connector
from app.erp.odoo.client import OdooClient
from app.erp.odoo.connector import OdooConnector


def connect(connection: Connection) -> Connector:
    client = OdooClient(connection)
    try:
        return OdooConnector(client, connection.company)
    except BaseException:
        client.close()
        raise
