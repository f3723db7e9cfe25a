"""The parts of an analysis, as a child process runs them."""

import json

from models.analysis.catalog import Work
from worker.child.protocol import Assignment, ParentLink


def run_chunk(assignment: Assignment, link: ParentLink) -> str:
    task = json.loads(assignment.document)
    work = Work(task["kind"], task["question"])
    return json.dumps({"output": work.run_chunk(task["index"], assignment.threads)})


def gather(assignment: Assignment, link: ParentLink) -> str:
    task = json.loads(assignment.document)
    outputs = [chunk["output"] for chunk in task["chunks"]]
    finding = Work(task["kind"], task["question"]).gather(outputs, assignment.threads)
    return finding.model_dump_json()
