"""The HTTP API: a folder for each feature."""

from app.api.factory import create_app

__all__ = ["create_app"]
