"""The embedded broker: kombu's filesystem transport, with one file for each waiting message.

kombu's own version lets a reader see a half-written file, which stops a Celery worker. Here a
message appears by a rename and is taken by an unlink, and both are atomic.
"""

import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps, loads

_POLL_SECONDS = 0.02


class Channel(filesystem.Channel):
    # Fanout needs shared routing files, and jobs are never broadcast.
    supports_fanout = False

    def get_table(self, exchange: str) -> list[Any]:
        return []

    def _put(self, queue: str, payload: Any, **_options: Any) -> None:  # type: ignore[override]
        unfinished = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4().hex}.unfinished")
        unfinished.write_text(dumps(payload))
        unfinished.replace(unfinished.with_suffix(f".{queue}.msg"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            try:
                content = path.read_bytes()
                path.unlink()
                return loads(content)
            except (FileNotFoundError, ValueError):
                continue  # Another worker took it, or a power cut left it empty.
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
    polling_interval = _POLL_SECONDS

    def drain_events(self, connection: Any, timeout: float | None = None, **_options: Any) -> None:
        # Celery acknowledges finished tasks only between calls, and asks to wait two seconds.
        super().drain_events(connection, timeout=_POLL_SECONDS)
