"""How many cores this process can keep busy."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

_MOST_THREADS = 8


def available_threads(root: Path = Path("/")) -> int:
    """A container sees all of its host's cores, but is paused whenever it exceeds its quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS, *(math.ceil(quota) for quota in cpu_quotas(root)))


def cpu_quotas(root: Path) -> list[float]:
    """In cores: the quota of this process's control group, and of each group above it."""
    try:
        return [quota for group in _groups(root) if (quota := _quota(group)) > 0]
    except (OSError, ValueError):  # not Linux, or a sandbox that imitates it in part
        return []


def _groups(root: Path) -> Iterator[Path]:
    own: dict[str, Path] = {}
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            own["cgroup2"] = Path(path)
        elif "cpu" in controllers.split(","):
            own["cgroup"] = Path(path)
    for line in (root / "proc/self/mountinfo").read_text().splitlines():
        mount, _, source = line.partition(" - ")
        kind, (top, folder) = source.split(" ")[0], mount.split(" ")[3:5]
        if kind in own:
            # A container may be shown only its own part of the tree.
            below = own[kind].relative_to(top) if own[kind].is_relative_to(top) else Path()
            yield from (root / folder.lstrip("/") / part for part in (below, *below.parents))


def _quota(group: Path) -> float:
    """Not above 0 if the group has none."""
    if (group / "cpu.max").exists():  # cgroup v2
        allowed, period = (group / "cpu.max").read_text().split()
        return 0 if allowed == "max" else int(allowed) / int(period)
    if (group / "cpu.cfs_quota_us").exists():  # cgroup v1, where -1 is no quota
        allowed = (group / "cpu.cfs_quota_us").read_text()
        return int(allowed) / int((group / "cpu.cfs_period_us").read_text())
    return 0
