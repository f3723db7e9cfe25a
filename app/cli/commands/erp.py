"""Read stock and orders from an ERP, or send it a plan's production orders as drafts."""

from __future__ import annotations

import argparse
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date
from typing import TYPE_CHECKING

from app.cli import inputs, outputs
from app.cli.errors import CommandError, ExitCode, InputError, reporting_planning_errors
from app.erp.systems import SYSTEMS

if TYPE_CHECKING:
    from app.erp.connector import Connector

_SECRET_VARIABLE = "LOTWISE_ERP_SECRET"
_MAX_HISTORY_DAYS = 3660
_MAX_TIMEOUT_SECONDS = 3600


def add_arguments(parser: argparse.ArgumentParser) -> None:
    directions = parser.add_subparsers(dest="direction", metavar="DIRECTION", required=True)

    purpose = "Fill a request with the ERP's stock, open orders and sales."
    pull = directions.add_parser("pull", help=purpose, description=purpose)
    pull.add_argument("file", metavar="PLANT", help=inputs.REQUEST_HELP)
    pull.add_argument(
        "--start", type=_day, metavar="DAY", help="move the periods to 'today', or to a date"
    )
    pull.add_argument(
        "--history-days",
        type=inputs.whole_number(1, _MAX_HISTORY_DAYS),
        metavar="N",
        help="propose demand from the sales of so many days",
    )
    pull.add_argument("--plant-id", metavar="ID", help="write a job's body for this stored plant")
    outputs.add_request_output(pull, default="-")
    _add_connection_arguments(pull)
    inputs.add_spreadsheet_arguments(pull)

    purpose = "Show how the ERP's draft production orders would change; with --apply, change them."
    push = directions.add_parser("push", help=purpose, description=purpose)
    push.add_argument(
        "file", metavar="PLAN", help="a result, or a job's orders, as JSON; - for standard input"
    )
    push.add_argument("--apply", action="store_true", help="write to the ERP")
    push.add_argument(
        "--prefix",
        type=_prefix,
        default="lotwise",
        metavar="NAME",
        help="starts each order's reference; give each plant its own (lotwise)",
    )
    push.add_argument("--json", action="store_true", help="print JSON even on a terminal")
    _add_connection_arguments(push)


def _add_connection_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the ERP", f"Its password or API key is read from {_SECRET_VARIABLE}."
    )
    group.add_argument("--system", required=True, choices=SYSTEMS)
    group.add_argument("--url", required=True, help="the server's address")
    group.add_argument("--database", metavar="NAME", help="for Odoo, only if it has several")
    group.add_argument("--user", metavar="NAME", help="the login, for Tryton")
    group.add_argument("--company", metavar="NAME", help="by default the user's own")
    group.add_argument(
        "--timeout",
        type=inputs.whole_number(1, _MAX_TIMEOUT_SECONDS),
        default=60,
        metavar="SECONDS",
        help="how long to wait for each answer (60)",
    )


def run(arguments: argparse.Namespace) -> ExitCode:
    return _pull(arguments) if arguments.direction == "pull" else _push(arguments)


def _pull(arguments: argparse.Namespace) -> ExitCode:
    from app.erp.horizon import move
    from app.erp.pull import pull, stored_plant_job
    from models.schema import PlanWarning

    to_file = str(arguments.output) != "-"
    if arguments.plant_id is not None and to_file and arguments.output.suffix.lower() != ".json":
        raise InputError("a job's body for --plant-id is written as .json")
    document = inputs.read_document(arguments.file, arguments)
    moved: list[PlanWarning] = []
    with reporting_planning_errors(inputs.describe_source(arguments.file)):
        if arguments.start is not None:
            document, moved = move(document, arguments.start)
        with _connected(arguments) as erp:
            request, warnings = pull(erp, document, date.today(), arguments.history_days)
    outputs.warn(*moved, *warnings)
    if arguments.plant_id is None:
        outputs.save_request(request, arguments.output)
    elif to_file:
        outputs.save(_as_json(stored_plant_job(request, arguments.plant_id)), arguments.output)
    else:
        sys.stdout.buffer.write(_as_json(stored_plant_job(request, arguments.plant_id)))
    return ExitCode.SUCCESS


def _push(arguments: argparse.Namespace) -> ExitCode:
    from app.erp.plan import read_plan
    from app.erp.push import push, report

    with reporting_planning_errors(inputs.describe_source(arguments.file)):
        plan = read_plan(inputs.read_json(arguments.file), arguments.prefix)
    with _connected(arguments) as erp:
        outcomes = push(erp, plan, arguments.apply)
    if arguments.json or not sys.stdout.isatty():
        sys.stdout.buffer.write(_as_json(report(outcomes, arguments.apply)))
    else:
        from app.cli.display.erp import print_push

        print_push(outcomes, arguments.apply)
    unfinished = [outcome for outcome in outcomes if outcome.status in ("failed", "pending")]
    if arguments.apply and unfinished:
        raise CommandError(
            "the push is not complete. Running it again is safe, and makes only what is missing:",
            [f"{o.change.action} {o.change.subject.reference}: {o.note}" for o in unfinished],
        )
    return ExitCode.SUCCESS


@contextmanager
def _connected(arguments: argparse.Namespace) -> Iterator[Connector]:
    from app.erp.connector import Connection, ErpError
    from app.erp.systems import connect

    secret = os.environ.get(_SECRET_VARIABLE, "")
    if not secret:
        raise InputError(f"set {_SECRET_VARIABLE} to the ERP's password or API key")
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


def _as_json(document: object) -> bytes:
    return json.dumps(document, indent=2).encode() + b"\n"


def _day(text: str) -> date:
    try:
        return date.today() if text == "today" else date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError("must be 'today' or a date such as 2027-01-04") from None


def _prefix(text: str) -> str:
    # With no slash in it, one plant's prefix never matches another plant's references.
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,40}", text):
        raise argparse.ArgumentTypeError("must be 1 to 40 letters, digits, '.', '_' or '-'")
    return text
