"""Create, list and revoke API keys."""

from __future__ import annotations

import argparse
import json
import sys
import time
from datetime import datetime
from typing import TYPE_CHECKING

from app.cli.errors import ExitCode, InputError
from app.cli.service import service_settings

if TYPE_CHECKING:
    from app.store.keys import KeyStore

_LONGEST_NAME = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    create = actions.add_parser("create", help="print a new key, this once")
    create.add_argument("name", type=_name, metavar="NAME", help="who or what will use it")
    create.add_argument(
        "--read-only", action="store_true", help="it cannot start, cancel or delete jobs"
    )
    create.set_defaults(action=_create)
    listing = actions.add_parser("list", help="list the keys, revoked ones too")
    listing.add_argument("--json", action="store_true", help="print JSON even on a terminal")
    listing.set_defaults(action=_list)
    revoke = actions.add_parser("revoke", help="stop a key from working")
    revoke.add_argument("name", type=_name, metavar="NAME", help="the key's name")
    revoke.set_defaults(action=_revoke)


def run(arguments: argparse.Namespace) -> ExitCode:
    from app.cli.key_store import open_key_store

    with service_settings() as settings, open_key_store(settings) as keys:
        arguments.action(keys, arguments)
    return ExitCode.SUCCESS


def _create(keys: KeyStore, arguments: argparse.Namespace) -> None:
    from app.store.keys import KeyNameTaken

    try:
        key = keys.create(arguments.name, read_only=arguments.read_only)
    except KeyNameTaken:
        raise InputError(
            f"a key is already named '{arguments.name}'. Revoke it, or choose another name."
        ) from None
    _wait_for_servers()
    print(key)
    print("Keep this key: it cannot be shown again.", file=sys.stderr)


def _revoke(keys: KeyStore, arguments: argparse.Namespace) -> None:
    if not keys.revoke(arguments.name):
        raise InputError(f"no working key is named '{arguments.name}'. See `lotwise keys list`.")
    _wait_for_servers()
    print(f"The key '{arguments.name}' is revoked.", file=sys.stderr)


def _list(keys: KeyStore, arguments: argparse.Namespace) -> None:
    from app.cli.display.tables import make_table, print_all

    rows = keys.all()
    if arguments.json or not sys.stdout.isatty():
        fields = ("name", "prefix", "read_only", "created_at", "revoked_at")
        listed = [{field: getattr(row, field) for field in fields} for row in rows]
        print(json.dumps(listed, indent=2, default=datetime.isoformat))
        return
    headers = ("Name", "Starts with", "Access", "Created (UTC)", "Revoked (UTC)")
    cells = (
        (
            row.name,
            row.prefix,
            "read-only" if row.read_only else "read-write",
            _minute(row.created_at),
            _minute(row.revoked_at),
        )
        for row in rows
    )
    print_all([make_table("API keys", headers, cells, text_columns=len(headers))], [])


def _wait_for_servers() -> None:
    """Outlast their copies of the keys, so that a change holds once the command has returned."""
    from app.store.keys import KEY_CACHE_SECONDS

    time.sleep(KEY_CACHE_SECONDS)


def _minute(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M}" if moment else ""


def _name(text: str) -> str:
    if not text.strip() or len(text) > _LONGEST_NAME or not text.isprintable():
        raise argparse.ArgumentTypeError(f"must be 1 to {_LONGEST_NAME} printable characters")
    return text.strip()
