"""The encoder's choice of sets and selectors. Any choice decodes; a good one is small.

It is k-means clustering: build tables from the groups that each set has, give each group to the set
that codes it best, and repeat. All of it is in integers, so every machine makes the same choice.
huffman_coder.py explains the terms.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from math import isqrt
from operator import add, mul
from sys import byteorder

from .._base import streams
from .._base.kernel import twin
from .huffman import code_lengths
from .huffman_coder import (
    GROUP,
    MAX_SETS,
    Set,
    class_count,
    from_bytes,
    group_count,
    slot_groups,
    zero_selectors,
)
from .symbols import FIRST_CODE

_ROUNDS = 4  # Twice as many gain under 0.1% on text.
_SWITCH_BITS = 2  # About what a change of set adds to a selector.
_ROUGH_BITS, _SMOOTH_BITS = 3, 2  # About what one code length takes to store.

_SMALL = 1 << 15  # Under this many symbols tables weigh heavily, and a wider search is cheap.
_SMALL_SETS = 4
_POOL = 16  # Counts that add up to less than this say nothing about single symbols.

_LARGE = 1 << 19  # From this many symbols on, the early rounds look at a sample:
_SAMPLE_RUN, _SAMPLE_STRIDE = 4 * GROUP, 16 * GROUP  # four groups in every sixteen.


def candidates(symbols: array[int], classes: bytes) -> Iterator[tuple[array[int], list[Set]]]:
    """Yield the selectors and sets that are worth trying."""
    if len(symbols) < _SMALL:
        yield from _small_candidates(symbols, classes)
        return
    # A set's cost is fixed and its gain shrinks as others join, hence the square root.
    set_count = min(MAX_SETS, isqrt(len(symbols) // 3000))
    sample = _sample(symbols) if len(symbols) >= _LARGE else symbols
    guess = _equal_stretches(group_count(len(sample)), set_count)
    selectors = _refine(symbols, sample, classes, guess, set_count)
    yield selectors, build_sets(tally(symbols, selectors, classes, set_count), set_count)


def _small_candidates(
    symbols: array[int], classes: bytes
) -> Iterator[tuple[array[int], list[Set]]]:
    """Try each count of sets. The first guess puts groups of low symbols apart from high ones."""
    sums = [sum(symbols[at : at + GROUP]) for at in range(0, len(symbols), GROUP)]
    low_to_high = sorted(range(len(sums)), key=sums.__getitem__)
    most_sets = min(_SMALL_SETS, 1 + len(symbols) // 2048)
    for set_count in range(1, most_sets + 1):
        selectors = zero_selectors(len(symbols))
        if set_count > 1:
            for group, selector in zip(low_to_high, _equal_stretches(len(sums), set_count)):
                selectors[group] = selector
            one_class = bytes(len(classes))  # There is too little data for each class apart.
            selectors = _refine(symbols, symbols, one_class, selectors, set_count)
        counts = tally(symbols, selectors, classes, set_count)
        yield selectors, build_sets(counts, set_count)
        yield selectors, build_sets(counts, set_count, smooth=True)


def _sample(symbols: array[int]) -> array[int]:
    starts = range(0, len(symbols), _SAMPLE_STRIDE)
    return array("H", b"".join(symbols[at : at + _SAMPLE_RUN] for at in starts))


def _equal_stretches(count: int, set_count: int) -> array[int]:
    """Return `count` selectors such as 0 0 0 1 1 1 2 2."""
    selectors = array("H")
    for number in range(set_count):
        end = (count * (number + 1) + set_count - 1) // set_count
        selectors += array("H", [number]) * (end - len(selectors))
    return selectors


def _refine(
    symbols: array[int], sample: array[int], classes: bytes, selectors: array[int], set_count: int
) -> array[int]:
    """Return selectors for the symbols, given a first guess for the sample."""
    for round_number in range(1, _ROUNDS + 1):
        costs = estimate_costs(sample, selectors, classes, set_count)
        target = symbols if round_number == _ROUNDS else sample
        selectors = select(target, classes, [costs], _SWITCH_BITS)
    return selectors


def build_sets(counts: list[list[int]], set_count: int, smooth: bool = False) -> list[Set]:
    """Return the sets for a tally, each split by class only where that pays."""

    def bits_and_tables(rows: list[list[int]]) -> tuple[int, Set]:
        tables = [code_lengths(_smoothed(row) if smooth else row) for row in rows]
        coded = sum(map(coded_bits, rows, tables))
        stored_lengths = sum(len(table) - table.count(0) for table in tables)
        return coded + stored_lengths * (_SMOOTH_BITS if smooth else _ROUGH_BITS), tables

    per_set = len(counts) // set_count
    sets = []
    for start in range(0, len(counts), per_set):
        by_class = counts[start : start + per_set]
        together = by_class[0]
        for row in by_class[1:]:
            together = list(map(add, together, row))
        _, tables = min(bits_and_tables([together]), bits_and_tables(by_class))
        sets.append(tables)
    return sets


def _smoothed(counts: list[int]) -> list[int]:
    """Return weights in which rare neighbours are equal, as equal lengths are cheap to store."""
    weights = [_POOL * count for count in counts]
    in_use = len(bytes(map(bool, counts)).rstrip(b"\0"))  # No later symbol is counted.
    start, total = FIRST_CODE, 0
    for end in range(FIRST_CODE + 1, in_use + 1):
        total += counts[end - 1]
        if total >= _POOL or end == in_use:
            width = end - start
            if 3 * total >= width:  # A sparser stretch is cheaper as gaps.
                weights[start:end] = [(_POOL * total + width - 1) // width] * width
            start, total = end, 0
    return weights


@twin
def tally(
    symbols: array[int], selectors: array[int], classes: bytes, set_count: int
) -> list[list[int]]:
    """Return, for each table, how often it has to code each symbol."""
    slots_of_sets: list[list[int]] = [[] for _ in range(set_count)]
    for selector, slots in zip(selectors, slot_groups(symbols, classes)):
        slots_of_sets[selector] += slots
    width, rows = len(classes), []
    for counts in map(Counter, slots_of_sets):
        for start in range(0, class_count(classes) * width, width):
            rows.append([counts.get(slot, 0) for slot in range(start, start + width)])
    return rows


def byte_counts(data: bytes) -> list[int]:
    """Return how often each of the 256 bytes occurs: a tally for one set with one class."""
    [counts] = tally(from_bytes(data), zero_selectors(len(data)), bytes(256), 1)
    return counts


@twin
def estimate_costs(
    symbols: array[int], selectors: array[int], classes: bytes, set_count: int
) -> bytes:
    """Return the tables for a tally, end to end. A symbol not met is dear, but possible."""
    counts = tally(symbols, selectors, classes, set_count)
    return b"".join(code_lengths([4 * count + 1 for count in row]) for row in counts)


@twin
def coded_bits(counts: list[int], lengths: bytes) -> int:
    """Return the bits that a table needs for these counts."""
    return sum(map(mul, counts, lengths))


@twin
def select(symbols: array[int], classes: bytes, costs: Sequence[bytes], switch: int) -> array[int]:
    """Return the cheapest set for each group, the lowest on a tie.

    `costs` is shaped as tables, and a change of set costs `switch` more. A slot's costs under all
    the sets share one integer, 16 bits each, so that one sum() prices a group for them all.
    """
    sets = list(streams.slices([b"".join(costs)], len(classes) * class_count(classes)))
    slot_costs = [int.from_bytes(array("H", column), byteorder) for column in zip(*sets)]
    selectors = array("H")
    choice = 0
    for slots in slot_groups(symbols, classes):
        total = sum(map(slot_costs.__getitem__, slots))
        set_costs = array("H", total.to_bytes(2 * len(sets), byteorder)).tolist()
        set_costs[choice] -= switch
        choice = set_costs.index(min(set_costs))
        selectors.append(choice)
    return selectors
