"""The two passes that fit sets of tables to groups of symbols. coder.py explains the terms."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence
from sys import byteorder

from ..kernel import twin
from .coder import sets_of, slot_groups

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
def select(symbols: array[int], classes: bytes, costs: Sequence[bytes], switch: int) -> array[int]:
    """Return the cheapest set for each group, the lowest on a tie.

    `costs` has the shape of the tables, and a change of set costs `switch` more. A symbol's costs
    under all the sets share one integer, 16 bits each, so one sum() prices a group for them all.
    """
    rows = [b"".join(one) for one in sets_of(costs, classes)]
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
