"""The encoder's choice of tables. Any choice decodes; a good one makes the file small.

It is k-means: build tables from the groups that each set has, give each group to the set that
codes it best, and repeat. All of it is in integers, so every machine makes the same choice.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from operator import mul

from .coder import GROUP, group_count
from .groups import MAX_SETS, select, tally
from .huffman import code_lengths

ROUNDS = 4
SWITCH = 2
TABLE_BITS = 3

Set = list[bytes]  # One table for every class, or one table that all classes share.


def candidates(symbols: array[int], classes: bytes) -> Iterator[tuple[array[int], list[Set]]]:
    """Yield the selectors and sets that are worth trying."""
    yield _fit(symbols, classes, min(MAX_SETS, 1 + len(symbols) // 20000))


def _fit(symbols: array[int], classes: bytes, set_count: int) -> tuple[array[int], list[Set]]:
    groups = group_count(len(symbols))
    selectors = array("H", (group * set_count // groups for group in range(groups)))
    for _ in range(ROUNDS):
        counts = tally(symbols, selectors, classes, set_count)
        costs = [code_lengths([2 * count + 1 for count in row]) for row in counts]
        selectors = select(symbols, classes, costs, SWITCH)
    return selectors, build_sets(symbols, selectors, classes, set_count)


def build_sets(
    symbols: array[int], selectors: array[int], classes: bytes, set_count: int
) -> list[Set]:
    """Return the sets for these selectors, each split by class only where that pays."""
    counts = tally(symbols, selectors, classes, set_count)
    size = len(counts) // set_count
    sets = []
    for start in range(0, len(counts), size):
        apart = counts[start : start + size]
        together = [list(map(sum, zip(*apart)))]
        sets.append(min(_priced(together), _priced(apart))[1])
    return sets


def _priced(counts: Sequence[Sequence[int]]) -> tuple[int, Set]:
    tables = list(map(code_lengths, counts))
    coded = sum(sum(map(mul, row, table)) for row, table in zip(counts, tables))
    return coded + TABLE_BITS * sum(len(table) - table.count(0) for table in tables), tables
