"""The encoder's choice of tables. Any choice decodes; a good one makes the file small.

It is k-means: build tables from the groups that each set has, give each group to the set that
codes it best, and repeat. All of it is in integers, so every machine makes the same choice.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from functools import reduce
from math import isqrt
from operator import add

from ..huffman import code_lengths
from .coder import GROUP, Set, group_count, one_set
from .groups import MAX_SETS, coded_bits, estimate_costs, select, tally
from .symbols import FIRST_CODE

_ROUNDS = 4  # Twice as many gain under 0.1% on text.
_SWITCH_BITS = 2  # About what a change of set adds to a selector.
_ROUGH_BITS, _SMOOTH_BITS = 3, 2  # About what one code length takes to store.

_SMALL = 1 << 15  # Under this many symbols tables weigh heavily, and a wider search is cheap.
_SMALL_SETS = 4
_POOL = 16  # Counts that add up to less than this say nothing about single symbols.

_LARGE = 1 << 19  # From this many symbols on, the early rounds look at a sample:
_SAMPLE_RUN, _SAMPLE_STEP = 4 * GROUP, 16 * GROUP  # four groups in every sixteen.


def candidates(symbols: array[int], classes: bytes) -> Iterator[tuple[array[int], list[Set]]]:
    """Yield the selectors and sets that are worth trying."""
    if len(symbols) >= _SMALL:
        # A set's cost is fixed and its gain shrinks as others join, hence the square root.
        set_count = min(MAX_SETS, isqrt(len(symbols) // 3000))
        sample = _sample(symbols) if len(symbols) >= _LARGE else symbols
        start = _stretches(group_count(len(sample)), set_count)
        selectors = _refine(symbols, sample, classes, start, set_count)
        yield selectors, build_sets(tally(symbols, selectors, classes, set_count), set_count)
        return
    weights = [sum(symbols[at : at + GROUP]) for at in range(0, len(symbols), GROUP)]
    by_weight = sorted(range(len(weights)), key=weights.__getitem__)
    for set_count in range(1, 1 + min(_SMALL_SETS, 1 + len(symbols) // 2048)):
        selectors = one_set(len(symbols))
        if set_count > 1:
            # There is too little data to learn from for each class apart.
            start, no_classes = _share_out(by_weight, set_count), bytes(len(classes))
            selectors = _refine(symbols, symbols, no_classes, start, set_count)
        counts = tally(symbols, selectors, classes, set_count)
        yield selectors, build_sets(counts, set_count)
        yield selectors, build_sets(counts, set_count, smooth=True)


def build_sets(counts: list[list[int]], set_count: int, smooth: bool = False) -> list[Set]:
    """Return the sets for a tally, each split by class only where that pays."""

    def priced(rows: list[list[int]]) -> tuple[int, Set]:
        tables = [code_lengths(_smoothed(row) if smooth else row) for row in rows]
        coded = sum(map(coded_bits, rows, tables))
        entries = sum(len(table) - table.count(0) for table in tables)
        return coded + entries * (_SMOOTH_BITS if smooth else _ROUGH_BITS), tables

    size = len(counts) // set_count
    sets = []
    for start in range(0, len(counts), size):
        apart = counts[start : start + size]
        together = reduce(lambda total, row: list(map(add, total, row)), apart)
        sets.append(min(priced([together]), priced(apart))[1])
    return sets


def _sample(symbols: array[int]) -> array[int]:
    starts = range(0, len(symbols), _SAMPLE_STEP)
    return array("H", b"".join(symbols[at : at + _SAMPLE_RUN] for at in starts))


def _stretches(count: int, set_count: int) -> array[int]:
    """Return `count` selectors that give each set an equal stretch."""
    selectors = array("H")
    for number in range(set_count):
        selectors += array("H", [number]) * (-(-count * (number + 1) // set_count) - len(selectors))
    return selectors


def _share_out(groups: Sequence[int], set_count: int) -> array[int]:
    """Return selectors that give each set an equal stretch of these groups."""
    selectors = array("H", [0]) * len(groups)
    for group, selector in zip(groups, _stretches(len(groups), set_count)):
        selectors[group] = selector
    return selectors


def _refine(
    symbols: array[int], sample: array[int], classes: bytes, selectors: array[int], set_count: int
) -> array[int]:
    """Return selectors for the symbols, given a first guess for the sample."""
    for target in [sample] * (_ROUNDS - 1) + [symbols]:
        costs = estimate_costs(sample, selectors, classes, set_count)
        selectors = select(target, classes, [costs], _SWITCH_BITS)
    return selectors


def _smoothed(counts: list[int]) -> list[int]:
    """Return weights in which rare neighbours are equal, as equal lengths are cheap to store."""
    weights = [_POOL * count for count in counts]
    used = len(bytes(map(bool, counts)).rstrip(b"\0"))
    start, total = FIRST_CODE, 0
    for end in range(FIRST_CODE + 1, used + 1):
        total += counts[end - 1]
        if total >= _POOL or end == used:
            if 3 * total >= end - start:  # A sparser stretch is cheaper as gaps.
                weights[start:end] = [-(-_POOL * total // (end - start))] * (end - start)
            start, total = end, 0
    return weights
