"""How long the adaptive coder will take in pure Python, for the progress line.

Its jobs take minutes, and dwarf all the others, so counting finished ones would tell nothing. But
its time goes by the number of pairs. So this codes some of the input's own as a trial, and
estimates how many there are in all.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from io import BytesIO
from math import ceil

from .._base import header
from .._base.records import NamedTuple
from .._phase1 import blocks
from .._phase2.mtf import mtf_runs
from .._phase2.unmtf import unmtf_runs
from .._phase3 import adaptive, container, frame, varint

_TIMED_PAIRS = 2000  # They take about a fifth of a second.
_PAIRS_PER_TOKEN_BYTE = 0.65  # Measured on source code and prose.
_PAIRS_PER_FRAME = _PAIRS_PER_TOKEN_BYTE * frame.MAX_FRAME

Trial = NamedTuple("Trial", [("pairs_per_byte", float), ("seconds_per_pair", float)])


def trial(kind: str, start: bytes) -> Trial | None:
    """Try the start of a text, a "ph2" or a "ph3". Return None if it leaves no work to time."""
    try:
        return _decoding_trial(start) if kind == "ph3" else _encoding_trial(kind, start)
    except ValueError:  # The real work will report it.
        return None


def speed(tried: Trial, size: int, jobs: int) -> float:
    """Return the bytes a second for an input of this size."""
    # The frames are coded `jobs` at a time, and a round takes as long as its longest frame.
    rounds, left = divmod(size * tried.pairs_per_byte, jobs * _PAIRS_PER_FRAME)
    busiest_workers_pairs = rounds * _PAIRS_PER_FRAME + min(left, _PAIRS_PER_FRAME)
    return size / (busiest_workers_pairs * tried.seconds_per_pair)


def _encoding_trial(kind: str, start: bytes) -> Trial | None:
    if kind == "text":
        column = blocks.forward_block(start)
        tokens, _, _ = mtf_runs(column, b"", 0)
    else:
        tokens = start[header.SIZE :]
        column, _, _ = unmtf_runs(tokens, b"")
    if not column or frame.is_noise(tokens):
        return None
    pair_count = _pair_count(column)
    middle, half = len(column) // 2, ceil(len(column) * _TIMED_PAIRS / pair_count / 2)
    part = column[max(middle - half, 0) : middle + half]
    seconds = _seconds(partial(adaptive.encode_column, part, len(part)))
    return Trial(pair_count / len(start), seconds / _pair_count(part))


def _decoding_trial(start: bytes) -> Trial | None:
    """The first frame stands for them all."""
    record = start[container.HEADER_SIZE :]
    fields = container.read_fields(record[: container.LONGEST_FIELDS])
    if fields is None:
        return None
    payload = BytesIO(record[fields.length :])
    varint.read(payload, "list length", 0, 0)
    length = varint.read(payload, "column length", 1, frame.MAX_COLUMN)
    pair_count = _PAIRS_PER_TOKEN_BYTE * fields.size
    timed = min(_TIMED_PAIRS, ceil(pair_count))
    seconds = _seconds(partial(adaptive.decode_column, payload.read(), length, timed))
    return Trial(pair_count / fields.payload_size, seconds / timed)


def _seconds(work: Callable[[], object]) -> float:
    """Return the processor time of some work. The clock would count our own workers against it."""
    start = time.process_time()
    work()
    return max(time.process_time() - start, 1e-6)


def _pair_count(column: bytes) -> int:
    return 1 + sum(byte != following for byte, following in zip(column, column[1:]))
