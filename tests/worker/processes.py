"""Looks at the processes that a test has started."""

from contextlib import suppress

import psutil


def templates():
    return [child for child in psutil.Process().children() if "worker.child" in child.cmdline()]


def are_dead(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True
