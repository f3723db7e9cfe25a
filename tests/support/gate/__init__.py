"""Hold solver processes back, so that a job runs for as long as a test needs it to."""

import fcntl
import os
from pathlib import Path

from tests.support.commands import Sandbox


class SolverGate:
    """While it is closed, a newly forked solver waits before it reads its job. It starts open.

    It holds the solvers of the workers that the sandbox starts from now on.
    """

    def __init__(self, sandbox: Sandbox) -> None:
        self._path = sandbox.directory / "gate"
        self._path.touch()
        self._locked = None
        sandbox.environment |= {
            "TEST_SOLVER_GATE": str(self._path),
            "PYTHONPATH": os.pathsep.join(
                [str(Path(__file__).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
            ),
        }

    def close(self) -> None:
        self._locked = self._locked or self._path.open()
        fcntl.flock(self._locked, fcntl.LOCK_EX)

    def open(self) -> None:
        if self._locked:
            self._locked.close()
            self._locked = None
