"""Compiles and loads the solvers at start-up, so that the first job need not."""

import logging
import threading
from contextlib import closing

from worker.child.process import ChildProcess
from worker.child.protocol import Assignment, Topic
from worker.child.template import Template

logger = logging.getLogger(__name__)

PRELOAD = "worker.child.preload:load_solvers"
_TICK_SECONDS = 0.1


def warm_up(stopping: threading.Event, template: Template) -> None:
    compiling = Assignment("worker.child.planning:prepare_solvers")
    with closing(ChildProcess(template, compiling)) as child:
        while not child.wait(_TICK_SECONDS):
            if stopping.is_set():
                return
        if Topic.RESULT in child.take_reports():
            logger.info("The solvers are ready")
        else:
            logger.warning("The solvers could not be prepared; the first job may start slowly")
