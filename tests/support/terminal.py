"""Run a command on a pseudo-terminal."""

import os
import pty
import subprocess
from contextlib import suppress
from pathlib import Path

from tests.support.commands import Sandbox


def run_on_terminal(sandbox: Sandbox, *command: str | Path) -> str:
    """Return all that the command wrote to an 80-column terminal, escape codes included."""
    screen, terminal = pty.openpty()
    environment = {**sandbox.environment, "TERM": "xterm", "COLUMNS": "80"}
    written = b""
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment) as process:
        os.close(terminal)
        # Linux signals the end with an error, macOS with an empty read.
        with suppress(OSError):
            while chunk := os.read(screen, 65536):
                written += chunk
    os.close(screen)
    assert process.returncode == 0, written
    return written.decode()
