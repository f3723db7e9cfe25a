"""What earlier releases promised and stored: a folder for each, written by `record`."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

RELEASES_DIR = Path(__file__).parent / "snapshots"


@dataclass(frozen=True)
class Release:
    folder: Path

    def __str__(self) -> str:
        return self.folder.name

    @property
    def openapi(self) -> dict[str, Any]:
        return json.loads((self.folder / "openapi.json").read_bytes())

    @property
    def key(self) -> str:
        return self._recording["key"]

    @property
    def plan(self) -> str:
        """The path of the finished plan."""
        return self._recording["plan"]

    @property
    def analysis(self) -> str:
        return self._recording["analysis"]

    @property
    def answers(self) -> dict[str, Any]:
        """By path, what the release itself answered."""
        return self._recording["answers"]

    def plant(self) -> dict[str, Any]:
        return self._recording["plant"]

    @cached_property
    def _recording(self) -> dict[str, Any]:
        return json.loads((self.folder / "recording.json").read_bytes())


RELEASES = [Release(folder) for folder in sorted(RELEASES_DIR.glob("[0-9]*"))]
