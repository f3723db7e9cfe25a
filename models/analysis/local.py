"""Runs an analysis with no server, in this process and one more for each further core."""

import json
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from pydantic import BaseModel

from models.analysis.catalog import Work
from models.cores import available_threads
from models.planning import prepare
from models.schema import PlanningError
from models.solvers.child import ENDED, Child, Send


def run_locally(
    work: Work,
    *,
    on_progress: Callable[[int, int], None] | None = None,
    threads: int | None = None,
) -> BaseModel:
    """`on_progress` gets the chunks done and their number."""
    prepare()
    count, threads = work.chunk_count, threads or available_threads()
    processes = min(threads, count)
    own_threads = threads if processes == 1 else 1
    outputs: dict[int, Any] = {}

    def keep(index: int, output: Any) -> None:
        outputs[index] = output
        if on_progress is not None:
            on_progress(len(outputs), count)

    def collect(child: Child, seconds: float) -> None:
        for kind, value in child.receive(seconds):
            if kind == "output":
                keep(*value)
            elif kind == "failure":
                raise value
            elif kind == ENDED and value:
                raise PlanningError("A solver process died. It may have run out of memory.")

    with ExitStack() as stack:
        shares = [range(first, count, processes) for first in range(processes)]
        target = f"{__name__}:run_share"
        children = [
            stack.enter_context(Child(target, work.kind, work.document, s)) for s in shares[1:]
        ]
        for index in shares[0]:
            keep(index, work.run_chunk(index, own_threads))
            for child in children:
                collect(child, 0)
        while len(outputs) < count:
            for child in children:
                collect(child, 0.02)
    return work.gather([outputs[index] for index in range(count)], threads)


def run_share(send: Send, kind: str, document: str, share: range) -> None:
    work = Work(kind, json.loads(document))
    try:
        for index in share:
            send("output", (index, work.run_chunk(index, threads=1)))
    except PlanningError as error:
        send("failure", error)
