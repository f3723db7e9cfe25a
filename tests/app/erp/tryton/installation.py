"""Install Tryton in a venv of its own and seed a database. Both are kept until they go stale."""

import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from tests.support.commands import PROJECT_DIR

VENV_DIR = PROJECT_DIR / "build" / "tryton" / "venv"
DATABASES_DIR = VENV_DIR.with_name("databases")
DATABASE = "works"
PASSWORD = "only-for-these-tests"

_EMPTY_DIR = VENV_DIR.with_name("empty")
_MODULES = ["sale", "production", "purchase", "product_kit"]
_REQUIREMENTS = Path(__file__).with_name("requirements.txt")
_SEED_SCRIPT = Path(__file__).with_name("seed.py")


def is_ready() -> bool:
    return _is_current(VENV_DIR, _venv_key()) and _is_current(DATABASES_DIR, _databases_key())


def provision() -> None:
    _build(VENV_DIR, _venv_key(), _install)
    _build(_EMPTY_DIR, _empty_key(), _activate_modules)
    _build(DATABASES_DIR, _databases_key(), _seed)


def settings(databases_dir: Path) -> dict[str, str]:
    """The environment that points Tryton at these SQLite files."""
    return {
        "TRYTOND_DATABASE__URI": "sqlite://",
        "TRYTOND_DATABASE__PATH": str(databases_dir),
        # pip compiled nothing, so each of Tryton's processes gains from the one before.
        "PYTHONDONTWRITEBYTECODE": "",
    }


def _install() -> None:
    print("Installing Tryton", flush=True)
    subprocess.run([sys.executable, "-m", "venv", VENV_DIR], check=True)
    options = ["--quiet", "--no-compile", "--requirement", str(_REQUIREMENTS)]
    subprocess.run([VENV_DIR / "bin" / "pip", "install", *options], check=True)


def _activate_modules() -> None:
    print("Activating Tryton's modules", flush=True)
    (_EMPTY_DIR / "password").write_text(PASSWORD)
    (_EMPTY_DIR / f"{DATABASE}.sqlite").touch()
    options = ["-u", *_MODULES, "--activate-dependencies", "--email", "admin@example.com"]
    _run(_EMPTY_DIR, "trytond-admin", "-d", DATABASE, *options)


def _seed() -> None:
    print("Seeding Tryton", flush=True)
    shutil.copy(_EMPTY_DIR / f"{DATABASE}.sqlite", DATABASES_DIR)
    _run(DATABASES_DIR, "python", _SEED_SCRIPT, DATABASE, PASSWORD)


def _run(databases_dir: Path, program: str, *arguments: str | Path) -> None:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("TRYTON")}
    own = settings(databases_dir) | {"TRYTONPASSFILE": str(_EMPTY_DIR / "password")}
    subprocess.run([VENV_DIR / "bin" / program, *arguments], check=True, env=inherited | own)


def _build(directory: Path, key: str, fill: Callable[[], None]) -> None:
    if _is_current(directory, key):
        return
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir(parents=True)
    fill()
    # Written last, so that an interrupted build starts again.
    (directory / "key").write_text(key)


def _is_current(directory: Path, key: str) -> bool:
    stamp = directory / "key"
    return stamp.exists() and stamp.read_text() == key


def _venv_key() -> str:
    # A venv works only where it was made, and with the Python that made it.
    return _digest(_REQUIREMENTS.read_text(), sys.version, str(VENV_DIR))


def _empty_key() -> str:
    return _digest(_REQUIREMENTS.read_text(), PASSWORD, *_MODULES)


def _databases_key() -> str:
    return _digest(_empty_key(), _SEED_SCRIPT.read_text())


def _digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()
