"""Preloads for a real template, and handlers that tell what their process is like."""

import json
import os
import sys
import time
from pathlib import Path

import psutil

marks = []


def load_once_allowed():
    if Path(os.environ["TEST_PERMIT"]).exists():
        marks.append("loaded")
    return bool(marks)


def block_until_allowed():
    while not load_once_allowed():
        time.sleep(0.01)
    return True


def fail_to_load():
    raise ImportError("a broken installation")


def leave_a_mark(assignment, link):
    marks.append(json.loads(assignment.document))
    return json.dumps(marks)


def create_file(assignment, link):
    Path(json.loads(assignment.document)).touch()
    return "null"


def count_descriptors(assignment, link):
    return json.dumps(psutil.Process().num_fds())


def count_loaded_kernels(assignment, link):
    return json.dumps(len(sys.modules["models.kernels.scenarios"].solve_batch.signatures))


def read_variable(assignment, link):
    return json.dumps(os.environ.get(json.loads(assignment.document)))
