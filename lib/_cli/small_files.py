"""Many small files at once.

Most of a small file's time goes to Python, so threads would only queue for the GIL. Forked workers
therefore read and convert such files ahead, in batches. Everything else about a file, from its name
to its errors, is still done in order by the caller.
"""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, groupby, islice
from math import ceil

from .._base.records import NamedTuple
from .._core import driver
from .._core.steps import Job, each

_SMALL = 1 << 18  # Bytes. A larger file gives the workers enough to do by itself.
_BATCH = 32  # Files. A fork costs about as much as two.
_FEWEST = 8  # Files in a row that are worth any fork at all.

# The signature() of a file as it was read, and what it converts to.
Converted = NamedTuple("Converted", [("signature", tuple[int, ...]), ("result", bytes)])

File = tuple[str, "Converted | None"]
_Batch = NamedTuple("_Batch", [("files", list[File])])


def converted(
    paths: Iterable[str], convert: Callable[[bytes], bytes], jobs: int
) -> Generator[File, None, None]:
    """Yield each path, with its result if that could be had ahead."""
    for is_small, group in groupby(paths, _is_small):
        first = list(islice(group, jobs * _BATCH)) if is_small else []
        in_a_row = chain(first, group)  # noqa: B031 - it goes on from where islice() stopped.
        if jobs > 1 and len(first) >= _FEWEST:
            yield from _on_workers(in_a_row, convert, jobs, batch_size=ceil(len(first) / jobs))
        else:
            yield from ((path, None) for path in in_a_row)


def _on_workers(
    paths: Iterator[str], convert: Callable[[bytes], bytes], jobs: int, batch_size: int
) -> Iterator[File]:
    def convert_all(batch: list[str]) -> _Batch:
        return _Batch([(path, _try_to_convert(path, convert)) for path in batch])

    def job(batch: list[str]) -> Iterator[Job]:
        yield Job(partial(convert_all, batch), len(batch) * _SMALL)

    batches = iter(lambda: list(islice(paths, batch_size)), [])
    forking = driver.start([each(list, job)], jobs, may_use_threads=False)
    for batch in driver.outputs(_Batch, forking, batches, read_ahead=True):
        yield from batch.files


def signature(status: os.stat_result) -> tuple[int, ...]:
    """Return what changes when a file does."""
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _is_small(path: str) -> bool:
    with suppress(OSError, ValueError):
        status = os.stat(path)
        return path != "-" and stat.S_ISREG(status.st_mode) and 0 < status.st_size <= _SMALL
    return False


def _try_to_convert(path: str, convert: Callable[[bytes], bytes]) -> Converted | None:
    """After a fault the caller does the file itself, and meets the fault again."""
    with suppress(OSError, ValueError, MemoryError), open(path, "rb") as file:
        status, data = os.fstat(file.fileno()), file.read(_SMALL + 1)
        if len(data) == status.st_size:
            return Converted(signature(status), convert(data))
    return None
