"""Compiles the solvers' kernels at start-up, so that the first job need not."""

import logging
import threading
from contextlib import closing

from worker.child.process import ChildProcess
from worker.child.protocol import Assignment, Topic

logger = logging.getLogger(__name__)

_TICK_SECONDS = 0.1


def warm_up(stopping: threading.Event) -> None:
    with closing(ChildProcess(Assignment("worker.child.planning:prepare_solvers"))) as child:
        while not child.wait(_TICK_SECONDS):
            if stopping.is_set():
                return
        child.kill()
        if Topic.RESULT not in child.take_reports():
            logger.warning("The solvers could not be prepared; the first job may start slowly")
