"""How many cores and how much memory this process may use, and so how many jobs."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress

from .._base import kernel

# Bytes. These are a little over the peaks in docs/performance.md. Python's lists take far more
# room than the kernel's arrays. Jobs that share one block need less each than a job on its own.
_PROCESS_MEMORY, _JOB_MEMORY = 40 << 20, 20 << 20
_MEMORY_PER_BLOCK_BYTE = 10 if kernel.IN_USE else 36


def default_jobs(block_size: int) -> int:
    """Return a job for each core, or as many as fit the memory with blocks of this size."""
    if not _has_workers():
        return 1
    limit = memory()
    if limit is None:
        return cores()
    fitting = (limit - _PROCESS_MEMORY) // (_JOB_MEMORY + _MEMORY_PER_BLOCK_BYTE * block_size)
    return max(min(cores(), fitting), 1)


def reason_for(jobs: int) -> str:
    """Return why default_jobs() has chosen this number."""
    if not _has_workers():
        return "as pure Python has no workers on this system"
    if jobs == cores():
        return "one for each core"
    return f"to fit {(memory() or 0) >> 20} MiB of memory"


def _has_workers() -> bool:
    return kernel.IN_USE or hasattr(os, "fork")


def cores(root: str = "") -> int:
    """Return the cores that this process may run on, or fewer under a container's CPU quota.

    Here and in memory(), a test can give a folder as the `root` of /proc and /sys.
    """
    if hasattr(os, "process_cpu_count"):
        counts = [os.process_cpu_count() or 1]
    elif hasattr(os, "sched_getaffinity"):
        counts = [len(os.sched_getaffinity(0))]
    else:
        counts = [os.cpu_count() or 1]
    for numbers in _group_limits(root, "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"], "cpu.max"):
        if len(numbers) == 2:
            quota, period = numbers
            counts.append((quota + period - 1) // period)
    return min(counts)


def memory(root: str = "") -> int | None:
    """Return the least of the physical memory, a container's limit and ulimit's, if known."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf().
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(ImportError):
        import resource

        for kind in resource.RLIMIT_AS, resource.RLIMIT_DATA:
            soft_limit, _ = resource.getrlimit(kind)
            limits.append(soft_limit)
    for numbers in _group_limits(root, "memory", ["memory.limit_in_bytes"], "memory.max"):
        limits += numbers
    return min((limit for limit in limits if limit > 0), default=None)  # -1 means no limit.


def _group_limits(
    root: str, controller: str, version_1_files: list[str], version_2_file: str
) -> Iterator[list[int]]:
    """Yield the numbers in the files of each control group that this process is in or under."""
    for line in _text(f"{root}/proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            top, files = f"{root}/sys/fs/cgroup", [version_2_file]
        elif controller in controllers.split(","):
            top, files = f"{root}/sys/fs/cgroup/{controller}", version_1_files
        else:
            continue
        parts = path.rstrip("/").split("/")
        for depth in range(len(parts)):
            folder = top + "/".join(parts[: depth + 1])
            words = " ".join(_text(f"{folder}/{file}") for file in files).split()
            if all(word.isdecimal() for word in words):  # No limit is "max" or -1.
                yield list(map(int, words))


def _text(path: str) -> str:
    with suppress(OSError), open(path, "rb", buffering=0) as file:
        return os.fsdecode(file.read())
    return ""
