"""How well the work spreads over cores."""

from __future__ import annotations

import statistics
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from lib._archive import chain
from lib._base import kernel

from . import inputs, tables
from .race import Contender, race, script

_Work = Callable[..., Iterator[bytes]]


def scaling(folder: Path, rounds: int) -> Iterator[str]:
    """Two jobs against one on a single block."""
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


def _both_ways(data: bytes) -> tuple[_Work, _Work]:
    return partial(chain.compress_stream, [data]), partial(
        chain.decompress_stream, [chain.compress(data)]
    )


def _seconds(work: _Work, jobs: int) -> float:
    start = time.perf_counter()
    deque(work(jobs=jobs), 0)
    return time.perf_counter() - start


def _gain(work: _Work, rounds: int) -> str:
    laps = [(_seconds(work, 1), _seconds(work, 2)) for _ in range(rounds)]
    one, two = map(statistics.median, zip(*laps))
    return f"{one / two:.2f}"
