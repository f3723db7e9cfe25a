"""Webhooks and their delivery logs."""
