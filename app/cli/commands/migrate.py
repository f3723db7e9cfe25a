"""Create the database tables, or bring them up to date."""

import argparse
import sys

from app.cli.errors import ExitCode
from app.cli.service import migrate_database, service_settings


def run(arguments: argparse.Namespace) -> ExitCode:
    with service_settings() as settings:
        migrate_database(settings)
    print("The database is up to date.", file=sys.stderr)
    return ExitCode.SUCCESS
