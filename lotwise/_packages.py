"""Keeps Lotwise's packages apart from a caller's modules with the same everyday names.

As a script, `python -P _packages.py MODULE ...` is `python -m MODULE ...` with our packages.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).parents[1]


def is_command() -> bool:
    """Whether this process is `lotwise` or `python -m lotwise`, and not a caller's program."""
    if sys.argv[:1] == ["-m"]:  # as it is while Python imports the package of that module
        return sys.orig_argv[-len(sys.argv)].removeprefix("-m") == "lotwise"
    return bool(sys.argv) and Path(sys.argv[0]).name == "lotwise"


def import_own_packages() -> None:
    """Once these are imported, their modules are found through them, whatever is on the path."""
    sys.path.insert(0, str(_ROOT))
    for name in ("app", "models", "worker"):
        import_module(name)
    # It may be site-packages, which must not stay ahead of the standard library.
    sys.path.remove(str(_ROOT))


def refuse_other_models() -> None:
    """The library cannot take the name: the caller's own `import models` would then get ours."""
    if "models" in sys.modules:
        file = getattr(sys.modules["models"], "__file__", None)
    else:
        file = getattr(find_spec("models"), "origin", None)
    if file is None or Path(file).resolve().parent != (_ROOT / "models").resolve():
        raise ImportError(
            f"Lotwise needs the name `models` for its package in {_ROOT / 'models'}, but that name "
            f"is taken by {file or 'a module with no file'}. Rename that module, or move it into a "
            "package of your own. The `lotwise` command works either way."
        )


if __name__ == "__main__":
    from runpy import run_module

    import_own_packages()
    run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
