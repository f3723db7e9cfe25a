"""The ``lotwise`` command.

Start-up time counts, so every module here imports its heavy libraries only when it runs.
"""

from app.cli.entry import main

__all__ = ["main"]
