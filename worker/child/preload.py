"""What the template does once, so that no child has to.

A fork copies only the calling thread, so nothing here may leave a thread behind or run HiGHS.
"""

import json
import sys
from importlib import import_module

from app.resources import examples_dir
from models.analysis.catalog import KINDS
from models.kernels import cache
from models.planning import solve
from models.schema import parse_request

_MODULES = (
    "worker.child.planning",
    "worker.child.analysis",
    "models.analysis.context",
    "models.solvers.search.method",
    *(f"models.analysis.{kind.module}" for kind in KINDS.values()),
)
_REHEARSAL = {"scenarios": {"count": 2}, "options": {"method": "decomposition", "outlook": False}}


def load_solvers() -> bool:
    """Return False until the kernels are compiled. The template then asks again."""
    for module in _MODULES:
        import_module(module)
    if sys.platform != "linux":  # On macOS, system libraries that were used do not survive a fork.
        return True
    if not cache.is_compiled():
        return False
    # Numba and the kernels load on their first call.
    example = json.loads((examples_dir() / "brake.json").read_text())
    solve(parse_request(example | _REHEARSAL), threads=1).model_dump_json()
    return True
