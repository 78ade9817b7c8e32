"""How well the work spreads over cores."""

from __future__ import annotations

import statistics
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from lib import chain, kernel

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

    shares = [_shares(work, rounds) for work in _both_ways(text)]
    rows = [
        ["the calling thread", *(f"{caller:.1%}" for caller, _ in shares)],
        ["under the GIL, at most", *(f"{locked:.1%}" for _, locked in shares)],
    ]
    for cores in 8, 16:
        projected = (1 / (max(both) + (1 - max(both)) / cores) for both in shares)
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


def _shares(work: _Work, rounds: int) -> tuple[float, float]:
    """Return the calling thread's share, and that of all but the kernel's loops."""
    clocks = time.process_time, time.thread_time, kernel._seconds_without_gil
    laps = [_spent(work, 2, *clocks) for _ in range(rounds)]
    return (
        statistics.median(caller / total for total, caller, _ in laps),
        statistics.median(1 - free / total for total, _, free in laps),
    )
