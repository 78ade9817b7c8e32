"""Finds one changed byte from the CRC-32 that it spoils.

A CRC is linear: the computed one XOR the stored one is the CRC of the error alone. That is the
syndrome. An error of one byte enters the CRC as a value under 256, and each later byte then moves
it on by one step. So steps backwards from the syndrome come to a value under 256 at the error's
place.
"""

from __future__ import annotations

from functools import cache

from .._base.kernel import twin

_POLYNOMIAL = 0xEDB88320


@twin
def single_errors(syndrome: int, size: int) -> list[tuple[int, int]]:
    """Return (index, changed bits) for each one-byte error in `size` bytes with this syndrome.

    Any syndrome at all has 255 chances in 2^32 of fitting each byte, so these are only candidates.
    """
    undo = _backward_table()
    found = []
    for index in reversed(range(size)):
        syndrome = ((syndrome & 0xFFFFFF) << 8) ^ undo[syndrome >> 24]
        if syndrome < 256:
            found.append((index, syndrome))
    return found


@cache
def _backward_table() -> list[int]:
    """Return what eight steps backwards make of each top byte."""
    table = []
    for byte in range(256):
        value = byte << 24
        for _ in range(8):
            # A step forwards shifts right, and adds the polynomial if a 1 fell out. Only that can
            # have set the top bit.
            if value >> 31:
                value = ((value ^ _POLYNOMIAL) << 1) | 1
            else:
                value <<= 1
        table.append(value)
    return table
