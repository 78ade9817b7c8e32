"""diropqlz's own phase 2: move-to-front over eight bytes, and each run of zeros as its digits."""

from __future__ import annotations

import re
from functools import cache

from .. import dpql
from .._base import bijective

ALPHABET = b"\0" + dpql.COMMANDS
RUN_BASE = 2  # Symbols 0 and 1 are a run's digits; any other is a rank plus 2.


def to_symbols(last: bytes) -> bytes:
    """Return the move-to-front ranks of a last column, with each run of zeros as its digits."""

    @cache
    def digits(zeros: int) -> bytes:
        return bytes(reversed(bijective.digits(zeros, RUN_BASE)))  # The lowest comes first.

    order = bytearray(ALPHABET)
    symbols = bytearray()
    same_bytes = b"|".join(bytes([byte]) + b"+" for byte in ALPHABET)
    for run in re.finditer(same_bytes, last):
        start, end = run.span()
        rank = order.index(last[start])
        if rank == 0:
            symbols += digits(end - start)
        else:
            # The run's first byte moves to the front, so the others have rank 0.
            order.insert(0, order.pop(rank))
            symbols.append(rank + RUN_BASE)
            symbols += digits(end - start - 1)
    return bytes(symbols)


def to_column(symbols: bytes, row: int, max_size: int) -> bytes:
    """Return the last column. Its size is added up and checked before any of it is made."""

    @cache
    def zeros(digits: bytes) -> int:
        enough = max_size.bit_length() + 2  # A run with this many digits is already too long.
        return bijective.value(digits[:enough][::-1], RUN_BASE)

    # The symbols alternate: a run of zeros, which may be empty, then another rank, and so on.
    ranks = symbols.translate(None, b"\0\1")
    runs = list(map(zeros, re.split(rb"[^\0\1]", symbols)))
    size = len(ranks) + sum(runs)
    check_size(size - 1, max_size)  # The NUL is not a command.
    if row >= size:
        raise ValueError(f"BWT row {row} does not fit the message's {size} rows")
    order = [bytes([byte]) for byte in ALPHABET]
    last = bytearray(order[0] * runs[0])
    for symbol, run in zip(ranks, runs[1:]):
        order.insert(0, order.pop(symbol - RUN_BASE))
        last += order[0] * (run + 1)
    if last.count(0) != 1 or last[row] != 0:
        raise ValueError(f"BWT row {row} does not fit: it must be the one row that ends in NUL")
    return bytes(last)


def check_size(size: int, max_size: int) -> None:
    """Raise ValueError if a program has too many commands."""
    if size > max_size:
        raise ValueError(f"the program has over {max_size} commands; --max-size raises the limit")
