"""Locate the files that ship with Lotwise.

A wheel carries them inside the ``app`` package; a checkout keeps them at the top level.
"""

import sys
from pathlib import Path

_PACKAGE_DIR = Path(__file__).resolve().parent


def migrations_dir() -> Path:
    """Return Alembic's script directory."""
    return _locate(in_wheel="migrations", in_checkout="alembic")


def examples_dir() -> Path:
    """Return the directory of example requests."""
    return _locate(in_wheel="examples", in_checkout="examples")


def module_command(module: str) -> tuple[str, ...]:
    """Like `python -m`, but no `app`, `models` or `worker` on the path can shadow ours."""
    return sys.executable, "-P", str(_PACKAGE_DIR.parent / "lotwise" / "_packages.py"), module


def _locate(*, in_wheel: str, in_checkout: str) -> Path:
    packaged = _PACKAGE_DIR / in_wheel
    return packaged if packaged.is_dir() else _PACKAGE_DIR.parent / in_checkout
