"""How well the work spreads over cores."""

from __future__ import annotations

import statistics
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from lib import chain, kernel, ph3
from lib._entropy.checksum import crc32

from . import inputs, tables
from .race import Contender, race, script

_Work = Callable[..., Iterator[bytes]]


def scaling(folder: Path, rounds: int) -> Iterator[str]:
    """Two jobs against one on a single block, and the share of the work that is serial."""
    kernel.steady_heap()
    text = inputs.large_text()
    (file := folder / "text").write_bytes(text)
    contenders: dict[str, Contender] = {
        f"{jobs} jobs": (
            [script(f"phz --blocksize 32M --jobs {jobs}")],
            [script(f"phz -d --jobs {jobs}")],
        )
        for jobs in (1, 2)
    }
    one, two = race({name: (how, [file]) for name, how in contenders.items()}, rounds).values()
    gains = [_gain(work, 5 * rounds) for work in _both_ways(text[:4_000_000])]
    rows = [
        ["the large text as one 32M block", *tables.ratios(one, two)],
        ["4 MB of it, in-process", *gains],
    ]
    yield tables.table(
        "One block: speed of two jobs over one", ["input", "compress", "restore"], rows
    )

    packed = chain.compress(text)
    checked = b"".join([packed, *ph3.decode([packed])])  # Each way takes the CRC of both, once.
    shares = [_shares(work, 3 * rounds, checked) for work in _both_ways(text)]
    names = (
        "the calling thread",
        "outside the kernel's loops",
        "the same, less checksums: under the GIL, at most",
    )
    rows = [[name, *map("{:.1%}".format, both)] for name, both in zip(names, zip(*shares))]
    for cores in 8, 16:
        projected = (1 / (serial + (1 - serial) / cores) for serial in map(max, shares))
        rows.append(
            [
                f"projection, not measured: speed-up on {cores} cores",
                *map("{:.1f}x".format, projected),
            ]
        )
    yield tables.table(
        "The large text with two jobs: shares of processor time",
        ["what", "compress", "restore"],
        rows,
    )


def _both_ways(data: bytes) -> tuple[_Work, _Work]:
    return partial(chain.compress_stream, [data]), partial(
        chain.decompress_stream, [chain.compress(data)]
    )


def _spent(work: _Work, jobs: int, *clocks: Callable[[], float]) -> list[float]:
    starts = [clock() for clock in clocks]
    deque(work(jobs=jobs), 0)
    return [clock() - start for clock, start in zip(clocks, starts)]


def _gain(work: _Work, rounds: int) -> str:
    laps = [[_spent(work, jobs, time.perf_counter)[0] for jobs in (1, 2)] for _ in range(rounds)]
    one, two = map(statistics.median, zip(*laps))
    return f"{one / two:.2f}"


def _shares(work: _Work, rounds: int, checked: bytes) -> list[float]:
    """Return the shares of the calling thread, of all but the kernel's loops, and under the GIL."""
    clocks = time.process_time, time.thread_time, kernel._seconds_without_gil
    laps = []
    for _ in range(rounds):
        total, caller, loops = _spent(work, 2, *clocks)
        start = time.thread_time()
        crc32(checked)
        checksums = time.thread_time() - start
        laps.append([part / total for part in (caller, total - loops, total - loops - checksums)])
    return list(map(statistics.median, zip(*laps)))
