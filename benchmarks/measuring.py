"""Times whole commands, and prints tables."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

rows_printed = 0

# A process's peak memory starts at that of its parent, so the parent must be small.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
output = subprocess.check_output(sys.argv[1:])
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - began, peak, flush=True)
sys.stdout.buffer.write(output)
"""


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
        launch = [sys.executable, "-c", _LAUNCHER, *arguments]
        measures, output = subprocess.check_output(launch).split(b"\n", 1)
    seconds, kilobytes = map(float, measures.split())
    return Measured(json.loads(output), seconds, kilobytes / 1024)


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
