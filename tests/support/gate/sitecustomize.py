"""Python imports this at the start of each process that has this folder on its PYTHONPATH."""

import fcntl
import os
import sys

_join_group = os.setpgid


def _join_group_and_wait(pid, group_id):
    """A forked solver's first step. Held any earlier, it would not die with its worker."""
    _join_group(pid, group_id)
    gate = os.open(os.environ["TEST_SOLVER_GATE"], os.O_RDONLY)
    fcntl.flock(gate, fcntl.LOCK_SH)
    os.close(gate)


if "worker.child" in sys.orig_argv:
    os.setpgid = _join_group_and_wait
