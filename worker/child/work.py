"""The whole life of a child process: one assignment, read from standard input."""

import json
import os
import pkgutil
import sys
import traceback

from models.schema import PlanningError
from worker.child.protocol import Assignment, ParentLink, Pipes, Topic


def work(group_id: int, pipes: Pipes) -> None:
    try:
        os.setpgid(0, group_id)
    except PermissionError:  # The group was killed while the template was loading.
        return
    link = ParentLink(os.fdopen(pipes.reports, "wb", closefd=False), pipes.stop)
    # The worker asks to stop before it kills the group, so a child that joins late leaves here.
    if not link.should_stop():
        _run(Assignment(**json.load(sys.stdin.buffer)), link)


def _run(assignment: Assignment, link: ParentLink) -> None:
    try:
        handler = pkgutil.resolve_name(assignment.handler)
        link.report(Topic.STARTED)
        link.report(Topic.RESULT, handler(assignment, link))
    except PlanningError as error:
        _report_error(link, "planning_error", str(error))
    except MemoryError:
        _report_error(link, "out_of_memory", "The solver ran out of memory. Try fewer scenarios.")
    except Exception as error:
        link.report(Topic.TRACEBACK, json.dumps(traceback.format_exc()))
        message = f"The solver failed with {type(error).__name__}. The worker's log has details."
        _report_error(link, "internal_error", message)


def _report_error(link: ParentLink, code: str, message: str) -> None:
    link.report(Topic.ERROR, json.dumps({"code": code, "message": message}))
