"""Run the ``lotwise`` command as real processes, shut off from the developer's own settings."""

import os
import signal
import subprocess
import sys
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.waiting import PATIENCE_SECONDS, UNREACHED_SECONDS

PROJECT_DIR = Path(__file__).parents[2]
CASES_DIR = PROJECT_DIR / "tests" / "cases"
BRAKE_MEAN = CASES_DIR / "brake-mean.json"
BRAKE_MEAN_OPTIMUM = 1_897_685.01

_MARKER = "TEST_SANDBOX_ID"


class Sandbox:
    """A scratch directory and environment. It finds every process started in it, even orphans."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.environment = {
            **{
                name: value for name, value in os.environ.items() if not name.startswith("LOTWISE_")
            },
            "LOTWISE_DATA_DIR": str(directory / "data"),
            # A slow worker must not lose its job, nor a slow solver be killed as overdue.
            "LOTWISE_LEASE_SECONDS": str(UNREACHED_SECONDS),
            "LOTWISE_OVERRUN_SECONDS": str(UNREACHED_SECONDS),
            _MARKER: uuid.uuid4().hex,
        }
        self._started: list[subprocess.Popen[bytes]] = []
        self.use_programs_in(Path(sys.executable).parent)

    def use_programs_in(self, bin_dir: Path) -> None:
        self.environment["PATH"] = os.pathsep.join([str(bin_dir), os.environ["PATH"]])

    def run(
        self, *command: str | Path, stdin: str = "", settings: Mapping[str, str] | None = None
    ) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            text=True,
            cwd=self.directory,
            env={**self.environment, **(settings or {})},
            timeout=PATIENCE_SECONDS,
        )

    def start(
        self, command: Sequence[str | Path], name: str, settings: Mapping[str, str] | None = None
    ) -> subprocess.Popen[bytes]:
        """Start a process in the background, with its output in NAME.out and NAME.err."""
        with (
            (self.directory / f"{name}.out").open("wb") as stdout,
            (self.directory / f"{name}.err").open("wb") as stderr,
        ):
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                cwd=self.directory,
                env={**self.environment, **(settings or {})},
                start_new_session=True,
            )
        self._started.append(process)
        return process

    def read(self, name: str) -> str:
        return (self.directory / name).read_text()

    def processes(self) -> list[psutil.Process]:
        return [
            process
            for process in psutil.process_iter(["environ"], ad_value={})
            if (process.info["environ"] or {}).get(_MARKER) == self.environment[_MARKER]
        ]

    def close(self) -> None:
        for process in self.processes():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        for started in self._started:
            started.wait()
        # pytest shows this only when the test has failed.
        for log in sorted(self.directory.glob("*.err")):
            print(f"--- {log.name}\n{log.read_text()}")


def press_ctrl_c(process: subprocess.Popen[bytes]) -> int:
    """Signal the whole foreground group, as a terminal does, and return the exit code."""
    os.killpg(process.pid, signal.SIGINT)
    return process.wait(timeout=PATIENCE_SECONDS)
