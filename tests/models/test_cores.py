import os

import pytest

from models.cores import available_threads

V2 = "30 25 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
V1 = "33 25 0:29 {} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"


def v1_quota(group, microseconds):
    folder = f"cpu,cpuacct/{group}"
    return {f"{folder}/cpu.cfs_quota_us": microseconds, f"{folder}/cpu.cfs_period_us": 100000}


@pytest.fixture(autouse=True)
def six_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(6)), raising=False)


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "threads"),
    [
        ("0::/", V2, {"cpu.max": "200000 100000"}, 2),
        ("0::/", V2, {"cpu.max": "250000 100000"}, 3),
        ("0::/", V2, {"cpu.max": "10000 100000"}, 1),
        ("0::/", V2, {"cpu.max": "1600000 100000"}, 6),
        ("0::/", V2, {"cpu.max": "max 100000"}, 6),
        ("0::/", V2, {"cpu.max": "nonsense"}, 6),
        ("0::/a/b", V2, {"a/cpu.max": "100000 50000", "a/b/cpu.max": "max 100000"}, 2),
        ("0::/a", V2, {"b/cpu.max": "100000 100000"}, 6),
        ("4:cpu,cpuacct:/docker/x", V1.format("/docker/x"), v1_quota("", 300000), 3),
        ("4:cpu,cpuacct:/a\n3:cpuset:/b\n0::/", V1.format("/") + V2, v1_quota("a", 100000), 1),
        ("4:cpu,cpuacct:/", V1.format("/"), v1_quota("", -1), 6),
    ],
)
def test_threads_follow_the_tightest_cpu_quota(tmp_path, groups, mounts, files, threads):
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts, **tree}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{str(text).strip()}\n")

    assert available_threads(tmp_path) == threads


def test_without_control_groups_every_core_counts(tmp_path):
    assert available_threads(tmp_path) == 6
