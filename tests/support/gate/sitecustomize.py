"""Python imports this at the start of each process that has this folder on its PYTHONPATH."""

import fcntl
import os
import sys

if "worker.child" in sys.orig_argv:
    gate = os.open(os.environ["TEST_SOLVER_GATE"], os.O_RDONLY)
    fcntl.flock(gate, fcntl.LOCK_SH)
    os.close(gate)
