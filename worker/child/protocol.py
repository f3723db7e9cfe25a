"""What a worker and its child process say to each other.

Assignments arrive one a line on the child's standard input. Reports come back one a line, as
`topic<TAB>JSON`, on a pipe of their own, which a solver's printing cannot reach. The worker asks
the child to stop by closing a second pipe.
"""

import select
import threading
from dataclasses import dataclass
from enum import StrEnum
from typing import BinaryIO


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


def parse_report(line: bytes) -> tuple[Topic, str] | None:
    """Return None for a line that the child's death cut short."""
    if not line.endswith(b"\n"):
        return None
    topic, _, document = line[:-1].decode().partition("\t")
    return Topic(topic), document
