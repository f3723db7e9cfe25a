"""The planning work that a child process can be given. Only a child imports the solvers."""

import json

from models.planning import prepare, solve
from models.schema import parse_request
from worker.child.protocol import Assignment, ParentLink, Topic


def solve_plan(assignment: Assignment, link: ParentLink) -> str:
    result = solve(
        parse_request(json.loads(assignment.document)),
        on_progress=lambda progress: link.report(Topic.PROGRESS, progress.model_dump_json()),
        on_plan=lambda plan: link.report(Topic.BEST_SO_FAR, plan.model_dump_json()),
        should_stop=link.should_stop,
        threads=assignment.threads,
    )
    return result.model_dump_json()


def prepare_solvers(_assignment: Assignment, _link: ParentLink) -> str:
    prepare()
    return "null"
