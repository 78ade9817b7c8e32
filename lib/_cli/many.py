"""Many small files. Python's share of each is so large that threads would only queue for the GIL.

So forked workers read and convert them ahead, in batches. Everything else about a file, from its
name to its errors, is still done in order by the caller.
"""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from itertools import chain, groupby, islice

from .._base import parallel

_SMALL = 1 << 18  # Bytes. A larger file gives the workers enough to do by itself.
_BATCH = 32  # Files. A fork costs about as much as two.
_FEWEST = 8

# The status of a file as it was read, and what it converts to.
Ready = tuple[tuple[int, ...], bytes]


def converted(
    paths: Iterable[str], convert: Callable[[bytes], bytes], jobs: int
) -> Generator[tuple[str, Ready | None], None, None]:
    """Yield each path, with its result if that could be had ahead."""

    def work(batch: list[str]) -> list[tuple[str, Ready | None]]:
        return [(path, _ready(path, convert)) for path in batch]

    for is_small, group in groupby(paths, _is_small):
        first = list(islice(group, jobs * _BATCH if is_small else 0))
        rest = chain(first, group)  # noqa: B031 - it goes on from where islice() stopped.
        if jobs == 1 or len(first) < _FEWEST:
            yield from ((path, None) for path in rest)
            continue
        with parallel.crew(jobs, forking=True) as crew:
            batches = _batches(rest, -(-len(first) // jobs))
            for results in parallel.ordered_map(work, batches, crew, lambda _: _SMALL):
                yield from results


def signature(status: os.stat_result) -> tuple[int, ...]:
    """Return what changes when a file does."""
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _batches(paths: Iterator[str], size: int) -> Iterator[list[str]]:
    return iter(lambda: list(islice(paths, size)), [])


def _is_small(path: str) -> bool:
    with suppress(OSError, ValueError):
        status = os.stat(path)
        return path != "-" and stat.S_ISREG(status.st_mode) and 0 < status.st_size <= _SMALL
    return False


def _ready(path: str, convert: Callable[[bytes], bytes]) -> Ready | None:
    """After a fault the caller does the file itself, and meets the fault again."""
    with suppress(OSError, ValueError, MemoryError), open(path, "rb") as file:
        status, data = os.fstat(file.fileno()), file.read(_SMALL + 1)
        if len(data) == status.st_size:
            return signature(status), convert(data)
    return None
