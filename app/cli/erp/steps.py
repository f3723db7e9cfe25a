"""Pull and push, which `erp run` joins."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from app.cli import inputs, outputs
from app.cli.errors import CommandError, InputError, reporting_planning_errors

if TYPE_CHECKING:
    from app.erp.connector import Connector
    from app.erp.plan import Plan
    from app.erp.pull import Pulled
    from models.schema.result import Shortage

SECRET_VARIABLE = "LOTWISE_ERP_SECRET"


def pull_plant(document: object, arguments: argparse.Namespace) -> Pulled:
    from app.erp.pull import pull

    with (
        reporting_planning_errors(inputs.describe_source(arguments.file)),
        _connected(arguments) as erp,
    ):
        pulled = pull(erp, document, datetime.now(UTC), arguments.history_days, arguments.start)
    outputs.warn(*pulled.warnings)
    return pulled


def push_plan(
    plan: Plan, arguments: argparse.Namespace, shortages: Sequence[Shortage] | None = None
) -> None:
    """Prints what was done, and raises CommandError if anything was not."""
    from app.erp.push import push, report

    with _connected(arguments) as erp:
        outcomes, purchases = push(erp, plan, arguments.apply)
    if arguments.json or not sys.stdout.isatty():
        document = report(outcomes, arguments.apply, purchases)
        if shortages is not None:
            document["shortages"] = [shortage.model_dump(mode="json") for shortage in shortages]
        sys.stdout.buffer.write(as_json(document))
    else:
        from app.cli.display.erp import print_push

        print_push(outcomes, arguments.apply, purchases, shortages or ())
    unfinished = [outcome for outcome in outcomes if outcome.status in ("failed", "pending")]
    if arguments.apply and unfinished:
        raise CommandError(
            "the push is not complete. Running it again is safe, and makes only what is missing:",
            [f"{o.change.action} {o.change.subject.reference}: {o.note}" for o in unfinished],
        )


def as_json(document: object) -> bytes:
    return json.dumps(document, indent=2).encode() + b"\n"


@contextmanager
def _connected(arguments: argparse.Namespace) -> Iterator[Connector]:
    from app.erp.connector import Connection, ErpError
    from app.erp.systems import connect

    secret = os.environ.get(SECRET_VARIABLE, "")
    if not secret:
        raise InputError(f"set {SECRET_VARIABLE} to the ERP's password or API key")
    connection = Connection(
        arguments.url,
        arguments.database,
        arguments.user,
        secret,
        arguments.company,
        arguments.timeout,
    )
    try:
        with closing(connect(arguments.system, connection)) as erp:
            yield erp
    except ErpError as error:
        raise CommandError(str(error)) from error
