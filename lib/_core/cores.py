"""How many cores this process may use."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress


def count(root: str = "") -> int:
    """Return the cores that it may run on, or fewer under a container's CPU quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *_quotas(root)])


def _quotas(root: str) -> Iterator[int]:
    """Yield the quota, in cores, of each of its control groups and of those above them."""
    for line in _text(f"{root}/proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:  # Version 2 of control groups.
            top, files = f"{root}/sys/fs/cgroup", ["cpu.max"]
        elif "cpu" in controllers.split(","):
            top, files = f"{root}/sys/fs/cgroup/cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        parts = path.rstrip("/").split("/")
        for depth in range(len(parts)):
            folder = top + "/".join(parts[: depth + 1])
            numbers = " ".join(_text(f"{folder}/{file}") for file in files).split()
            with suppress(ValueError):  # There is no such file, or the quota is "max".
                quota, period = map(int, numbers)
                if quota > 0:
                    yield (quota + period - 1) // period


def _text(path: str) -> str:
    with suppress(OSError), open(path, "rb") as file:
        return os.fsdecode(file.read())
    return ""
