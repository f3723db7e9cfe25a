"""Plan with an ERP: read its stock and orders, and send it draft production orders."""

import argparse
import re
import sys
from datetime import date, datetime, time
from pathlib import Path

from app.cli import inputs, outputs
from app.cli.erp.steps import SECRET_VARIABLE, as_json, pull_plant, push_plan
from app.cli.errors import ExitCode, InputError, reporting_planning_errors
from app.erp.systems import SYSTEMS

_MAX_HISTORY_DAYS = 3660
_MAX_TIMEOUT_SECONDS = 3600
_DAY_SECONDS = 86_400
_PLANT_HELP = inputs.REQUEST_HELP.replace("request", "plant")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    directions = parser.add_subparsers(dest="direction", metavar="DIRECTION", required=True)

    purpose = "Pull, solve and push in one go; the ERP is changed only with --apply."
    night = directions.add_parser("run", help=purpose, description=purpose)
    _add_pull_arguments(night, start="today")
    _add_push_arguments(night)
    _add_solve_arguments(night)
    _add_connection_arguments(night)
    inputs.add_spreadsheet_arguments(night)

    purpose = "Fill a request with the ERP's stock, open orders, sales and bills of material."
    pull = directions.add_parser("pull", help=purpose, description=purpose)
    _add_pull_arguments(pull, start=None)
    pull.add_argument("--plant-id", metavar="ID", help="write a job's body for this stored plant")
    outputs.add_request_output(pull, default="-")
    _add_connection_arguments(pull)
    inputs.add_spreadsheet_arguments(pull)

    purpose = "Show how the ERP's draft production orders would change; with --apply, change them."
    push = directions.add_parser("push", help=purpose, description=purpose)
    push.add_argument(
        "file", metavar="PLAN", help="a result, or a job's orders, as JSON; - for standard input"
    )
    _add_push_arguments(push)
    _add_connection_arguments(push)


def _add_pull_arguments(parser: argparse.ArgumentParser, start: str | None) -> None:
    parser.add_argument("file", metavar="PLANT", help=_PLANT_HELP)
    parser.add_argument(
        "--start",
        type=_start,
        default=start,
        metavar="WHEN",
        help="move the periods to 'today', a date, a date and time, or a time of day"
        + (f" ({start})" if start else ""),
    )
    parser.add_argument(
        "--history-days",
        type=inputs.whole_number(1, _MAX_HISTORY_DAYS),
        metavar="N",
        help="propose demand from the sales of so many days",
    )


def _add_push_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--apply", action="store_true", help="write to the ERP")
    parser.add_argument(
        "--prefix",
        type=_prefix,
        default="lotwise",
        metavar="NAME",
        help="starts each order's reference; give each plant its own (lotwise)",
    )
    parser.add_argument("--json", action="store_true", help="print JSON even on a terminal")


def _add_solve_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the solve")
    seconds = inputs.whole_number(1, _DAY_SECONDS)
    limit = group.add_mutually_exclusive_group()
    limit.add_argument(
        "--work-limit",
        type=seconds,
        metavar="UNITS",
        help="a budget of work, which always gives the same plan; by default the plant's limit",
    )
    limit.add_argument(
        "--time-limit", type=seconds, metavar="SECONDS", help="a wall-clock limit in its place"
    )
    group.add_argument("--threads", type=inputs.whole_number(1), metavar="N", help="cores to use")
    group.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    group.add_argument(
        "--server",
        metavar="URL",
        help="solve on this Lotwise server, with any key from LOTWISE_ERP_SERVER_KEY",
    )
    group.add_argument("--plant-id", metavar="ID", help="a plant that is stored on the server")
    group.add_argument(
        "--wait",
        type=seconds,
        metavar="SECONDS",
        help="when to give the server's job up; by default an hour after its own limit",
    )
    group.add_argument(
        "-o", "--output", type=_json_path, metavar="FILE", help="keep the plan in this .json file"
    )
    group.add_argument(
        "--save-request", type=outputs.request_destination, metavar="FILE", help="keep the request"
    )


def _add_connection_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the ERP", f"Its password or API key is read from {SECRET_VARIABLE}."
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
    {"run": _run, "pull": _pull, "push": _push}[arguments.direction](arguments)
    return ExitCode.SUCCESS


def _run(arguments: argparse.Namespace) -> None:
    from app.cli.erp.night import run_night

    run_night(arguments)


def _pull(arguments: argparse.Namespace) -> None:
    from app.erp.pull import stored_plant_job

    to_file = str(arguments.output) != "-"
    if arguments.plant_id is not None and to_file and arguments.output.suffix.lower() != ".json":
        raise InputError("a job's body for --plant-id is written as .json")
    pulled = pull_plant(inputs.read_document(arguments.file, arguments), arguments)
    if arguments.plant_id is None:
        outputs.save_request(pulled.request, arguments.output)
    elif to_file:
        outputs.save(as_json(stored_plant_job(pulled, arguments.plant_id)), arguments.output)
    else:
        sys.stdout.buffer.write(as_json(stored_plant_job(pulled, arguments.plant_id)))


def _push(arguments: argparse.Namespace) -> None:
    from app.erp.plan import read_plan

    with reporting_planning_errors(inputs.describe_source(arguments.file)):
        plan = read_plan(inputs.read_json(arguments.file), arguments.prefix)
    push_plan(plan, arguments)


def _start(text: str) -> str | datetime | date | time:
    try:
        if re.fullmatch(r"[0-9]{2}:[0-9]{2}", text):
            return time.fromisoformat(text)
        if ":" in text:
            return datetime.fromisoformat(text)
        return text if text == "today" else date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            "must be 'today' or a date such as 2027-01-04, or like 2027-01-04T06:00 or 06:00"
        ) from None


def _json_path(text: str) -> Path:
    if not text.lower().endswith(".json"):
        raise argparse.ArgumentTypeError("must be a .json file")
    return outputs.writable_path(text)


def _prefix(text: str) -> str:
    # With no slash in it, one plant's prefix never matches another plant's references.
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,40}", text):
        raise argparse.ArgumentTypeError("must be 1 to 40 letters, digits, '.', '_' or '-'")
    return text
