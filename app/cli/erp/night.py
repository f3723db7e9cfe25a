"""`erp run`: pull, solve and push. Nothing is pushed unless the solve ended well."""

import argparse
from contextlib import closing, nullcontext
from dataclasses import replace

from app.cli import inputs, outputs
from app.cli.display.progress import show_progress
from app.cli.erp.server import Server
from app.cli.erp.steps import pull_plant, push_plan
from app.cli.errors import InputError, reporting_planning_errors
from app.erp.plan import read_plan
from app.erp.pull import Pulled, stored_plant_job
from models.schema import Request, Result

_QUEUE_SECONDS = 3600


def run_night(arguments: argparse.Namespace) -> None:
    if arguments.server is None and (arguments.plant_id is not None or arguments.wait):
        raise InputError("--plant-id and --wait need --server")
    if str(arguments.save_request) == "-":
        raise InputError("--save-request needs a file, as standard output has the report")
    document = inputs.read_document(arguments.file, arguments)
    address = arguments.server
    with (
        nullcontext() if address is None else closing(Server(address, arguments.timeout)) as server
    ):
        pulled = pull_plant(document, arguments)
        pulled = replace(pulled, request=_with_limit(pulled.request, arguments))
        if arguments.save_request is not None:
            outputs.save_request(pulled.request, arguments.save_request)
        result = _solve_on(server, pulled, arguments) if server else _solve(pulled, arguments)
    if arguments.output is not None:
        outputs.save(outputs.as_json(result), arguments.output)
    outputs.warn(*result.warnings)
    with reporting_planning_errors("the plan"):
        plan = read_plan(result.model_dump(mode="json"), arguments.prefix)
    shortages = result.outlook.shortages if result.outlook else None
    push_plan(replace(plan, uncounted=pulled.uncounted), arguments, shortages)


def _with_limit(request: Request, arguments: argparse.Namespace) -> Request:
    """A search that ends on the clock could change the drafts though nothing else has changed."""
    limit = {"work_limit": arguments.work_limit or request.options.usual_seconds}
    if arguments.time_limit:
        limit = {"work_limit": None, "time_limit_seconds": arguments.time_limit}
    options = request.options.model_copy(update=limit)
    return request.model_copy(update={"options": options})


def _solve(pulled: Pulled, arguments: argparse.Namespace) -> Result:
    with (
        reporting_planning_errors(inputs.describe_source(arguments.file)),
        show_progress(pulled.request, quiet=arguments.quiet) as listeners,
    ):
        from models.planning import solve

        return solve(
            pulled.request,
            on_progress=listeners.on_progress,
            on_plan=listeners.on_plan,
            threads=arguments.threads,
        )


def _solve_on(server: Server, pulled: Pulled, arguments: argparse.Namespace) -> Result:
    body = pulled.request.model_dump(mode="json", exclude_unset=True)
    if arguments.plant_id is not None:
        body = stored_plant_job(pulled, arguments.plant_id) | {"options": body.get("options", {})}
    seconds = arguments.wait or pulled.request.options.most_seconds() + _QUEUE_SECONDS
    return server.solve(body, seconds)
