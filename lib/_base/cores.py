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
    """Yield the quota, rounded up, of each of its control groups and of those above them."""
    for line in _text(f"{root}/proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        # Version 1 of control groups names its controllers, and version 2 does not.
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        top, parts = (
            f"{root}/sys/fs/cgroup/{'cpu' * bool(controllers)}",
            path.rstrip("/").split("/"),
        )
        for depth in range(len(parts)):
            folder = top + "/".join(parts[: depth + 1])
            with suppress(ValueError):  # There is no such file, or the quota is "max".
                quota, period = map(
                    int, " ".join(_text(f"{folder}/{name}") for name in names).split()
                )
                if quota > 0:
                    yield -(-quota // period)


def _text(path: str) -> str:
    with suppress(OSError), open(path, "rb") as file:
        return os.fsdecode(file.read())
    return ""
