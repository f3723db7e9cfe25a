"""The child process: it is given REPORT_FD and STOP_FD, and assignments on standard input."""

import json
import os
import pkgutil
import sys
import traceback
from contextlib import suppress
from pathlib import Path

from models.schema import PlanningError
from worker.child.protocol import Assignment, ParentLink, Topic

_NICENESS = 5  # so that the API and the database answer while every core solves


def main() -> None:
    _volunteer_for_the_oom_killer()
    os.nice(_NICENESS)
    report_descriptor, stop_descriptor = map(int, sys.argv[1:])
    for descriptor in (report_descriptor, stop_descriptor):
        os.set_inheritable(descriptor, False)
    link = ParentLink(os.fdopen(report_descriptor, "wb"), stop_descriptor)
    for line in sys.stdin.buffer:
        _run(Assignment(**json.loads(line)), link)


def _volunteer_for_the_oom_killer() -> None:
    """If the machine runs out of memory, Linux should kill a solver and spare the worker."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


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


if __name__ == "__main__":
    main()
