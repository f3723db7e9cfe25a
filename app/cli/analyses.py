"""Run an analysis for a command."""

import argparse

from app.cli import inputs, outputs
from app.cli.display.progress import show_chunks
from app.cli.errors import ExitCode, reporting_planning_errors


def run_analysis(kind: str, arguments: argparse.Namespace, settings: dict[str, object]) -> ExitCode:
    request = inputs.read_request(arguments).model_dump(exclude_unset=True)

    from models.analysis.catalog import Work
    from models.analysis.local import run_locally

    with reporting_planning_errors("the analysis"):
        work = Work(kind, {"request": request, **settings})
        with show_chunks(work.chunk_count, quiet=arguments.quiet) as on_progress:
            finding = run_locally(work, on_progress=on_progress, threads=arguments.threads)
    outputs.deliver_result(finding, arguments)
    return ExitCode.SUCCESS
