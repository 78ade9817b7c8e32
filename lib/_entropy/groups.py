"""The passes that fit sets of tables to groups of symbols. coder.py explains the terms."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence
from operator import mul
from sys import byteorder

from .._base import streams
from ..huffman import code_lengths
from ..kernel import twin
from .coder import slot_groups

MAX_SETS = 16  # The costs of a group under every set fill 256 bits.


@twin
def tally(
    symbols: array[int], selectors: array[int], classes: bytes, set_count: int
) -> list[list[int]]:
    """Return, for each table, how often it has to code each symbol."""
    members: list[list[int]] = [[] for _ in range(set_count)]
    for selector, slots in zip(selectors, slot_groups(symbols, classes)):
        members[selector] += slots
    width = len(classes)
    return [
        [counts.get(slot, 0) for slot in range(kind * width, (kind + 1) * width)]
        for counts in map(Counter, members)
        for kind in range(max(classes) + 1)
    ]


@twin
def estimate_costs(
    symbols: array[int], selectors: array[int], classes: bytes, set_count: int
) -> bytes:
    """Return tables for a tally, end to end. A symbol not met is dear, but possible."""
    counts = tally(symbols, selectors, classes, set_count)
    return b"".join(code_lengths([4 * count + 1 for count in row]) for row in counts)


@twin
def coded_bits(counts: list[int], lengths: bytes) -> int:
    """Return the bits that a table needs for these counts."""
    return sum(map(mul, counts, lengths))


@twin
def select(symbols: array[int], classes: bytes, costs: Sequence[bytes], switch: int) -> array[int]:
    """Return the cheapest set for each group, the lowest on a tie.

    `costs` is shaped as tables, and a change of set costs `switch` more. A symbol's costs
    under all the sets share one integer, 16 bits each, so one sum() prices a group for them all.
    """
    rows = list(streams.slices([b"".join(costs)], len(classes) * (max(classes) + 1)))
    packed = [int.from_bytes(array("H", column), byteorder) for column in zip(*rows)]
    selectors = array("H")
    choice = 0
    for slots in slot_groups(symbols, classes):
        lanes = sum(map(packed.__getitem__, slots)).to_bytes(2 * len(rows), byteorder)
        totals = array("H", lanes).tolist()
        totals[choice] -= switch
        choice = totals.index(min(totals))
        selectors.append(choice)
    return selectors
