"""What a worker, its template and its child processes say to each other."""

import os
import select
import socket
import threading
from dataclasses import dataclass
from enum import StrEnum
from typing import BinaryIO, NamedTuple

_GROUP_ID_BYTES = 8


class Pipes(NamedTuple):
    """The far ends of a worker's pipes to one child, as file descriptors."""

    assignment: int  # JSON
    reports: int  # one a line, as `topic<TAB>JSON`; a solver's printing cannot reach them
    stop: int  # the worker asks the child to stop by closing it
    exit_code: int  # written by the template, which alone can learn it


class Topic(StrEnum):
    STARTED = "started"
    PROGRESS = "progress"
    BEST_SO_FAR = "best_so_far"
    RESULT = "result"
    TRACEBACK = "traceback"
    ERROR = "error"


@dataclass(frozen=True)
class Assignment:
    """`handler` names, as `module:function`, a function (Assignment, ParentLink) -> JSON text."""

    handler: str
    document: str = "null"
    threads: int | None = None


class ParentLink:
    """The child's end. Any thread may use it."""

    def __init__(self, reports: BinaryIO, stop_descriptor: int) -> None:
        self._reports = reports
        self._stop_descriptor = stop_descriptor
        self._lock = threading.Lock()

    def report(self, topic: Topic, document: str = "null") -> None:
        # In JSON, a raw line break can only be spacing.
        line = f"{topic}\t{document}".replace("\n", " ").encode() + b"\n"
        with self._lock:
            self._reports.write(line)
            self._reports.flush()

    def should_stop(self) -> bool:
        poller = select.poll()
        poller.register(self._stop_descriptor, select.POLLIN)
        return bool(poller.poll(0))


def send_fork_request(requests: socket.socket, group_id: int, pipes: Pipes) -> None:
    socket.send_fds(requests, [group_id.to_bytes(_GROUP_ID_BYTES)], pipes)


def receive_fork_request(requests: socket.socket) -> tuple[int, Pipes] | None:
    """The child's process group and pipes, or None once the worker has gone."""
    group_id, descriptors, _, _ = socket.recv_fds(requests, _GROUP_ID_BYTES, len(Pipes._fields))
    for descriptor in descriptors:
        os.set_inheritable(descriptor, False)
    return (int.from_bytes(group_id), Pipes(*descriptors)) if group_id else None


def parse_report(line: bytes) -> tuple[Topic, str] | None:
    """Return None for a line that the child's death cut short."""
    if not line.endswith(b"\n"):
        return None
    topic, _, document = line[:-1].decode().partition("\t")
    return Topic(topic), document
