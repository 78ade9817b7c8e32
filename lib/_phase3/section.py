"""The Huffman section of a frame: its tables, its selectors and its symbols.

huffman_coder.py explains the terms. The list of selectors is itself Huffman-coded, by the same
functions as the symbols, with one more set of tables. That set can have a table for each value of
the previous selector.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from io import BytesIO

from .._base.records import NamedTuple
from . import clustering, tables, varint
from .huffman_coder import (
    MAX_SETS,
    Set,
    class_count,
    encode_symbols,
    group_count,
    read_symbols,
    zero_selectors,
)

Section = NamedTuple(
    "Section", [("symbols", "array[int]"), ("selectors", "array[int]"), ("sets", list[Set])]
)


def pack(symbols: array[int], classes: bytes) -> bytes:
    """Return the smallest section that the encoder finds for one or more symbols."""
    choices = clustering.candidates(symbols, classes)
    packed = (_pack(Section(symbols, selectors, sets), classes) for selectors, sets in choices)
    return min(packed, key=len)


def _pack(section: Section, classes: bytes) -> bytes:
    symbols, selectors, sets = section
    all_sets, coded_selectors = sets, b""
    if len(sets) > 1:
        selector_classes, all_zero = bytes(range(len(sets))), zero_selectors(len(selectors))
        counts = clustering.tally(selectors, all_zero, selector_classes, 1)
        selector_sets = clustering.build_sets(counts, 1)
        selector_tables = all_tables(selector_sets, selector_classes)
        coded_selectors = encode_symbols(selectors, all_zero, selector_classes, selector_tables)
        all_sets = sets + selector_sets
    split_mask = sum(1 << index for index, table_set in enumerate(all_sets) if len(table_set) > 1)
    parts = [
        varint.pack(len(symbols)),
        varint.pack(len(sets)),
        varint.pack(split_mask),
        tables.pack([table for table_set in all_sets for table in table_set]),
        coded_selectors,
        encode_symbols(symbols, selectors, classes, all_tables(sets, classes)),
    ]
    return b"".join(parts)


def read(source: BytesIO, classes: bytes, most: int) -> Section:
    """Return the section that is the rest of `source`, and has at most `most` symbols."""
    count = varint.read(source, "symbol count", 1, most)
    set_count = varint.read(source, "set count", 1, MAX_SETS)
    if set_count == 1:
        sets, selectors = _read_sets(source, [classes]), zero_selectors(count)
    else:
        selector_classes, groups = bytes(range(set_count)), group_count(count)
        *sets, selector_set = _read_sets(source, [classes] * set_count + [selector_classes])
        selectors = _read_coded(
            source, "selectors", groups, zero_selectors(groups), selector_classes, [selector_set]
        )
    symbols = _read_coded(source, "symbols", count, selectors, classes, sets)
    if rest := source.read():
        raise ValueError(f"{len(rest)} bytes follow the last symbol")
    return Section(symbols, selectors, sets)


def _read_sets(source: BytesIO, classes_of_sets: list[bytes]) -> list[Set]:
    split_mask = varint.read(source, "split mask", 0, (1 << len(classes_of_sets)) - 1)
    table_counts, widths = [], []
    for index, classes in enumerate(classes_of_sets):
        is_split = split_mask & (1 << index)
        table_counts.append(class_count(classes) if is_split else 1)
        widths += [len(classes)] * table_counts[-1]
    found = iter(tables.read(source, widths))
    return [[next(found) for _ in range(count)] for count in table_counts]


def _read_coded(
    source: BytesIO, name: str, count: int, selectors: array[int], classes: bytes, sets: list[Set]
) -> array[int]:
    symbols = read_symbols(source, count, selectors, classes, all_tables(sets, classes))
    if symbols is None:
        raise ValueError(f"the {name} do not fit their Huffman tables")
    return symbols


def all_tables(sets: Sequence[Set], classes: bytes) -> list[bytes]:
    """Return a table for each class of each set. A set that is not split repeats its one table."""
    found = []
    for table_set in sets:
        found += table_set if len(table_set) > 1 else table_set * class_count(classes)
    return found
