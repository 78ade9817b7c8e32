"""Run lengths as bijective numerals, in which every string of digits is one length.

A digit d stands for d + 1, so no numeral has a leading zero and a run needs no end mark.
"""

from __future__ import annotations

from collections.abc import Iterable


def digits(length: int, base: int) -> list[int]:
    """Return the digits of a length, from 0 to base - 1, most significant first."""
    found = []
    while length:
        length, digit = divmod(length - 1, base)
        found.append(digit)
    return found[::-1]


def value(numeral: Iterable[int], base: int) -> int:
    """Return the length that has these digits."""
    length = 0
    for digit in numeral:
        length = length * base + digit + 1
    return length
