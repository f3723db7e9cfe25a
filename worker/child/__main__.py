"""The template process. It forks a child for each request on its standard input, a socket."""

import gc
import os
import pkgutil
import select
import socket
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from worker.child.protocol import Pipes, receive_fork_request
from worker.child.work import work

_NICENESS = 5  # so that the API and the database answer while every core solves


class _Child(NamedTuple):
    pid: int
    life: int  # a pipe that closes when the child dies
    exit_code: int  # the pipe on which the worker waits to hear how


def main() -> None:
    _volunteer_for_the_oom_killer()
    os.nice(_NICENESS)
    requests = socket.socket(fileno=sys.stdin.fileno())
    preloads = sys.argv[1:]
    children: list[_Child] = []
    while True:
        preloads = [name for name in preloads if not _preload(name)]
        ready, _, _ = select.select([requests.fileno(), *(c.life for c in children)], [], [])
        for child in [child for child in children if child.life in ready]:
            children.remove(child)
            _reap(child)
        if requests.fileno() in ready:
            if (request := receive_fork_request(requests)) is None:
                return
            children.append(_fork(*request, siblings=children))


def _volunteer_for_the_oom_killer() -> None:
    """If the machine runs out of memory, Linux should kill a solver and spare the worker."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _preload(name: str) -> bool:
    """Return whether it is done with. After a failure, each child loads what it needs."""
    gc.disable()
    try:
        return bool(pkgutil.resolve_name(name)())
    except Exception:
        traceback.print_exc()
        return True
    finally:
        # A child's collector would otherwise touch, and so copy, every page with an object on it.
        gc.freeze()
        gc.enable()


def _fork(group_id: int, pipes: Pipes, siblings: list[_Child]) -> _Child:
    life, life_writer = os.pipe()
    if pid := os.fork():
        _close(life_writer, pipes.assignment, pipes.reports, pipes.stop)
        return _Child(pid, life, pipes.exit_code)
    try:
        os.dup2(pipes.assignment, sys.stdin.fileno())  # This also closes the socket.
        _close(life, pipes.assignment, pipes.exit_code)
        for sibling in siblings:
            _close(sibling.life, sibling.exit_code)
        work(group_id, pipes)
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)  # A child must never return into the template's loop.


def _reap(child: _Child) -> None:
    _, status = os.waitpid(child.pid, 0)
    with suppress(BrokenPipeError):
        os.write(child.exit_code, b"%d" % os.waitstatus_to_exitcode(status))
    _close(child.life, child.exit_code)


def _close(*descriptors: int) -> None:
    for descriptor in descriptors:
        os.close(descriptor)


if __name__ == "__main__":
    main()
