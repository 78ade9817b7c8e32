"""phz on many small files at once.

Most of a small file's time goes to Python, so threads would only queue for the GIL. Forked workers
therefore read and convert such files ahead, in batches. Everything else about a file, from its name
to its errors, is still done in order by the caller.
"""

from __future__ import annotations

import argparse
import itertools
import os
import stat
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from functools import partial
from math import ceil

from .._archive import chain
from .._core import driver
from .._core.steps import Step, Task, nothing
from . import phz_actions
from .phz_actions import Converted

_SMALL = 1 << 18  # Bytes. A larger file gives the workers enough to do by itself.
_BATCH = 32  # Files. A fork costs about as much as two.
_FEWEST = 8  # Files in a row that are worth any fork at all.
_LARGEST_HELD = 1 << 20  # Bytes that a small file may restore to and still be held until its turn.

_PathAndResult = tuple[str, "Converted | None"]


def converted(
    paths: Iterable[str], args: argparse.Namespace
) -> Generator[_PathAndResult, None, None]:
    """Yield each path, with its result if that could be had ahead."""
    jobs = phz_actions.jobs_for_blocks(args, block_size=0)  # A small file fills no block.
    for is_small, group in itertools.groupby(paths, _is_small):
        first = list(itertools.islice(group, jobs * _BATCH)) if is_small else []
        in_a_row = itertools.chain(first, group)  # noqa: B031 - it goes on after `first`.
        if jobs > 1 and len(first) >= _FEWEST:
            yield from _on_workers(in_a_row, args, jobs, batch_size=ceil(len(first) / jobs))
        else:
            yield from ((path, None) for path in in_a_row)


def _on_workers(
    paths: Iterator[str], args: argparse.Namespace, jobs: int, batch_size: int
) -> Iterator[_PathAndResult]:
    def convert_all(batch: list[str]) -> list[_PathAndResult]:
        return [(path, _try_to_convert(path, args)) for path in batch]

    def feed(batch: list[str]) -> Iterator[Task]:
        yield Task(partial(convert_all, batch), len(batch) * _SMALL)

    batches = iter(lambda: list(itertools.islice(paths, batch_size)), [])
    forking = driver.start([Step(feed, nothing)], jobs, may_use_threads=False)
    for results in driver.outputs(list, forking, batches, read_ahead=True):
        yield from results


def _is_small(path: str) -> bool:
    with suppress(OSError, ValueError):
        status = os.stat(path)
        return path != "-" and stat.S_ISREG(status.st_mode) and 0 < status.st_size <= _SMALL
    return False


def _try_to_convert(path: str, args: argparse.Namespace) -> Converted | None:
    """Return None after any fault. The caller then does the file itself, and reports the fault."""
    with suppress(OSError, ValueError, MemoryError), open(path, "rb") as file:
        status, data = os.fstat(file.fileno()), file.read(_SMALL + 1)
        if len(data) == status.st_size:
            return Converted(phz_actions.signature(status), _convert(data, args))
    return None


def _convert(data: bytes, args: argparse.Namespace) -> bytes:
    if args.restore:
        most = _LARGEST_HELD if args.max_size is None else min(args.max_size, _LARGEST_HELD)
        return chain.decompress(data, most, jobs=1)
    return chain.compress(
        data, block_size=args.blocksize, coder=args.coder, jobs=1, independent=args.independent
    )
