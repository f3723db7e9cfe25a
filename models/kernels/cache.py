"""Where compiled kernels are kept. Importing this module does not load numba."""

import os
import platform
import shutil
import sys
import tempfile
import threading
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_cache_path

# Compiled in this order, so that a small plant need not wait for the search's kernels.
DECOMPOSITION, SEARCH, BATCHES = "decomposition", "search", "batches"

compiling = threading.Event()

_KERNELS = Path(__file__).parent
_OWN_ROOT = _KERNELS / "__pycache__"  # private to this installation, so it may be tidied
_IMPORTED = ("arrays.py", "plant/plant.py", "plant/schedule.py", "second_stage/description.py")


def sources() -> list[Path]:
    """The kernels, and the files whose types and constants they compile in."""
    return [*sorted(_KERNELS.rglob("*.py")), *(_KERNELS.parent / name for name in _IMPORTED)]


@cache
def directory() -> Path:
    """Named after what all the sources say, since numba checks only a kernel's own file."""
    numba = find_spec("numba")
    assert numba is not None and numba.origin is not None
    files = (*sources(), Path(numba.origin).with_name("_version.py"))
    identity = repr(([*map(Path.read_bytes, files)], sys.version, platform.machine(), _processor()))
    build = "checked" if os.environ.get("NUMBA_BOUNDSCHECK") == "1" else "fast"
    return _writable_root() / f"lotwise-{sha256(identity.encode()).hexdigest()[:16]}" / build


def _processor() -> str:
    """Numba compiles again on another kind of processor."""
    try:
        with Path("/proc/cpuinfo").open() as lines:
            return next((line for line in lines if line.startswith(("flags", "Features"))), "")
    except OSError:
        return ""


def _writable_root() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for root in (Path(chosen) if chosen else _OWN_ROOT, user_cache_path("lotwise")):
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(root, os.W_OK):
            return root
    os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp()  # child processes must find it too
    return Path(os.environ["NUMBA_CACHE_DIR"])


def is_usable(part: str = DECOMPOSITION) -> bool:
    """Whether a kernel may be called: it will load at once, or this process is here to compile."""
    return compiling.is_set() or is_compiled(part)


def is_compiled(part: str = BATCHES) -> bool:
    return (directory() / f"{part}.complete").exists()


def mark_compiled(part: str) -> None:
    (directory() / f"{part}.complete").touch()
    for older in _OWN_ROOT.glob("lotwise-*"):
        if older.name != directory().parent.name:
            shutil.rmtree(older, ignore_errors=True)
