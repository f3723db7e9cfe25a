"""Install the client generator in a venv of its own, which is kept until it goes stale."""

import subprocess
import sys
from pathlib import Path

from tests.support.commands import PROJECT_DIR

VENV_DIR = PROJECT_DIR / "build" / "client-generator"
BIN_DIR = VENV_DIR / "bin"

_REQUIREMENTS = Path(__file__).with_name("requirements.txt")
_STAMP = VENV_DIR / "installed"


def provision() -> None:
    # A venv works only where it was made, and with the Python that made it.
    wanted = "\n".join([str(VENV_DIR), sys.version, _REQUIREMENTS.read_text()])
    if _STAMP.exists() and _STAMP.read_text() == wanted:
        return
    subprocess.run([sys.executable, "-m", "venv", "--clear", VENV_DIR], check=True)
    subprocess.run([BIN_DIR / "pip", "install", "--quiet", "-r", _REQUIREMENTS], check=True)
    _STAMP.write_text(wanted)
