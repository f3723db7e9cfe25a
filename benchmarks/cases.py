"""Finds the benchmarks' input: in the folder of reference cases, or else in this repository."""

import json
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

_PROJECT = Path(__file__).parents[1]
_OWN_FOLDERS = (
    _PROJECT / "benchmarks" / "data",
    _PROJECT / "tests" / "cases",
    _PROJECT / "examples",
)
_REFERENCES = "expected.json"

# Other people's data, which this repository does not carry. A case restates it as a request.
_SOURCES = {
    "plant-*": "the plants of Araujo and others (github.com/kennedy94/GLSPPL-RF)",
    "clsd-*": "the instances of James and Almada-Lobo (github.com/eyupensarisik/GLSP)",
    "uncertain-plant-*": "a plant of github.com/kennedy94/GLSPPL-RF, with uncertainty added",
    "uncertain-*": "github.com/eyupensarisik/GLSP and kennedy94/GLSPPL-RF, with uncertainty added",
    "pigment-*": "CSPLib's problem 058",
    "psp-*": "CSPLib's problem 058",
    "pharma-*": "the tablet plants of github.com/MichaelSimois/mlclsplb_eerm",
    "scarf.*": "the example of github.com/gwr3n/inventoryanalytics",
    "carparts.*": "Hyndman's R package expsmooth",
    "hospital.*": "Hyndman's R package expsmooth",
    "sales_order.*": "the data set SupplyGraph",
}


class MissingData(Exception):
    """Skips the table that raises it. Each line of the message is about one file."""


def load_case(folder: Path, name: str, **options: object) -> dict[str, Any]:
    paths = _paths(folder, name)
    if not paths:
        raise MissingData(_absence(folder / f"{name}.json"))
    case: dict[str, Any] = json.loads(paths[0].read_text())
    return case | {"options": case.get("options", {}) | options}


def case_names(folder: Path, *patterns: str) -> list[str]:
    """The cases that have these names or match these globs. It is never empty.

    Call it before printing a header: it prints a line for each pattern that it has to skip.
    """
    found = {pattern: sorted({p.stem for p in _paths(folder, pattern)}) for pattern in patterns}
    _skip([folder / f"{p}.json" for p in found if not found[p]], has_others=any(found.values()))
    return [name for names in found.values() for name in names]


def planner_files(folder: Path, *names: str) -> dict[str, Path]:
    """Like `case_names`, for the files in `planner-files`, which lies beside the folder."""
    paths = {name: folder.resolve().parent / "planner-files" / name for name in names}
    found = {name: path for name, path in paths.items() if path.exists()}
    _skip([paths[name] for name in paths if name not in found], has_others=bool(found))
    return found


def reference_values(folder: Path) -> dict[str, dict[str, float]]:
    """By case. Asking for one that has none raises MissingData."""
    values = _References(folder / _REFERENCES)
    for path in (_OWN_FOLDERS[0] / _REFERENCES, folder / _REFERENCES):
        if path.exists():
            values.update(json.loads(path.read_text()))
    return values


class _References(dict[str, dict[str, float]]):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def __missing__(self, name: str) -> dict[str, float]:
        raise MissingData(f"Skipped: {self._path} has no values for {name}.{_origin(name)}")


def _paths(folder: Path, pattern: str) -> list[Path]:
    return [path for place in (folder, *_OWN_FOLDERS) for path in place.glob(f"{pattern}.json")]


def _skip(missing: list[Path], *, has_others: bool) -> None:
    lines = "\n".join(map(_absence, missing))
    if not has_others:
        raise MissingData(lines)
    if missing:
        print(f"{lines}\n", flush=True)


def _absence(path: Path) -> str:
    return f"Skipped: {path} is missing.{_origin(path.name)}"


def _origin(name: str) -> str:
    source = next((text for pattern, text in _SOURCES.items() if fnmatch(name, pattern)), None)
    return f" It is made from {source}." if source else ""
