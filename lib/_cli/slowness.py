"""How long the adaptive coder will take in pure Python, for the progress line.

Its jobs take minutes, and dwarf all the others, so counting finished ones would tell nothing. But
every pair takes the same time, so this times a few and estimates how many there are.
"""

from __future__ import annotations

import os
import time
from math import ceil

from .. import _blocks
from .._ph3 import adaptive, range_coder

_SAMPLE = 1 << 18  # Bytes of a text whose pairs are counted.
_TIMED_PAIRS = 500

# These were measured on source code and prose.
_PAIRS_PER_BYTE = {"text": 0.25, "ph2": 0.65, "ph3": 1.75}
_PAIRS_PER_FRAME = 700_000


def speed(descriptor: int, size: int, kind: str, jobs: int) -> float:
    """Return the bytes a second for an input of this kind, whose `size` is 0 if it is a pipe."""
    pairs_per_byte = _PAIRS_PER_BYTE[kind]
    if kind == "text" and size > 0:
        sample = os.pread(descriptor, _SAMPLE, max(size - _SAMPLE, 0) // 2)
        pairs_per_byte = _pair_count(_blocks.forward_block(sample)) / max(len(sample), 1)
    pair_seconds = _seconds_per_pair()

    if size == 0:
        return jobs / (pairs_per_byte * pair_seconds)
    # The frames are coded `jobs` at a time, and a round takes as long as its longest frame.
    rounds, left = divmod(ceil(size * pairs_per_byte), jobs * _PAIRS_PER_FRAME)
    pairs_in_turn = rounds * _PAIRS_PER_FRAME + min(left, _PAIRS_PER_FRAME)
    return size / (pairs_in_turn * pair_seconds)


def _seconds_per_pair() -> float:
    choose, plain_bits, _ = range_coder.encoder()
    code_pair, _ = adaptive.model(choose, plain_bits)
    start = time.process_time()
    for number in range(_TIMED_PAIRS):
        code_pair(number % 7, number % 3)
    return (time.process_time() - start) / _TIMED_PAIRS


def _pair_count(column: bytes) -> int:
    return 1 + sum(byte != following for byte, following in zip(column, column[1:]))
