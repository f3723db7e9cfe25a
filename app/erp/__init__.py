"""Connectors that read stock and orders from an ERP, and write production orders to it."""
