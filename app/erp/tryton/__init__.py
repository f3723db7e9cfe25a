"""The connector for Tryton 8.2."""

from app.erp.tryton.connector import connect

__all__ = ["connect"]
