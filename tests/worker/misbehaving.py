"""Handlers for a real child process, each with a fault that a solver could have."""

import json
import mmap
import os
import signal
import subprocess
import sys
import time

from models.schema import PlanningError
from worker.child.protocol import Topic


def chatter(assignment, link):
    print("result\t{}", flush=True)
    os.write(1, b"\xff half a line")
    return assignment.document


def obey(assignment, link):
    link.report(Topic.BEST_SO_FAR, assignment.document)
    while not link.should_stop():
        time.sleep(0.01)
    return json.dumps({**json.loads(assignment.document), "stop_reason": "asked"})


def hang(assignment, link):
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    link.report(Topic.BEST_SO_FAR, assignment.document)
    sum(range(10**11))  # Never lets go of the GIL.


def hang_without_plan(assignment, link):
    time.sleep(600)


def hoard(assignment, link):
    link.report(Topic.BEST_SO_FAR, assignment.document)
    kept = b"x" * 400 * 2**20
    return sum(range(10**11), len(kept))


def hoard_in_two_descendants(assignment, link):
    """Each stays within a limit of 300 MB."""
    for _ in range(2):
        program = "import time; kept = b'x' * 200 * 2**20; time.sleep(600)"
        subprocess.Popen([sys.executable, "-c", program])
    time.sleep(600)


def reserve_without_using(assignment, link):
    with mmap.mmap(-1, 2**30):
        return obey(assignment, link)


def crash(assignment, link):
    os.kill(os.getpid(), signal.SIGKILL)


def refuse(assignment, link):
    raise PlanningError("The rules conflict.")


def have_a_bug(assignment, link):
    raise KeyError("an internal name")
