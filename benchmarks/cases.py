"""Reads a folder of reference cases."""

import json
from pathlib import Path
from typing import Any


def load_case(folder: Path, name: str, **options: object) -> dict[str, Any]:
    case: dict[str, Any] = json.loads((folder / f"{name}.json").read_text())
    return case | {"options": case.get("options", {}) | options}


def reference_values(folder: Path) -> dict[str, dict[str, float]]:
    values: dict[str, dict[str, float]] = json.loads((folder / "expected.json").read_text())
    return values
