"""Times whole commands, and prints tables."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

rows_printed = 0


class Measured(NamedTuple):
    output: dict[str, Any]
    seconds: float
    megabytes: float  # peak resident memory of the largest process


def run_command(request: dict[str, Any], *command: str) -> Measured:
    """Runs `lotwise COMMAND FILE` as a user would, start-up included."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "request.json")
        path.write_text(json.dumps(request))
        arguments = [sys.executable, "-m", "lotwise", *command, str(path), "--quiet"]
        began = time.perf_counter()
        with subprocess.Popen(arguments, stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
    if status:
        raise RuntimeError(f"lotwise {' '.join(command)} failed")
    return Measured(json.loads(output), seconds, usage.ru_maxrss / 1024)


def header(*columns: str) -> None:
    _print_line(*columns)
    _print_line(*["---"] * len(columns))


def row(*cells: object) -> None:
    global rows_printed
    rows_printed += 1
    _print_line(*cells)


def _print_line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
