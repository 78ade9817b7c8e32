"""Huffman coding in which the table changes from symbol to symbol.

The tables come in sets, with one table for each class. A selector picks the set for each group of
symbols, and the class of the symbol before (0 at the start) picks the table within it. `classes`
gives the class of each symbol of the alphabet, and `tables` holds code lengths, set by set.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import add
from sys import byteorder

from .. import huffman
from .._base import bits
from ..kernel import twin

GROUP = 64  # Shorter groups fit the data better, but their selectors cost more than that gains.

Set = list[bytes]  # One table for each class, or one table that all classes share.


def group_count(symbol_count: int) -> int:
    """Return how many selectors this many symbols need."""
    return -(-symbol_count // GROUP)


def one_set(symbol_count: int) -> array[int]:
    """Return the selectors for symbols that all use the first set."""
    return array("H", [0]) * group_count(symbol_count)


def widened(data: bytes) -> array[int]:
    """Return bytes as symbols."""
    pairs = bytearray(2 * len(data))
    pairs[byteorder == "big" :: 2] = data
    return array("H", pairs)


def narrowed(symbols: array[int]) -> bytes:
    """Return symbols under 256 as bytes."""
    return symbols.tobytes()[byteorder == "big" :: 2]


def slot_groups(symbols: array[int], classes: bytes) -> Iterator[list[int]]:
    """Yield each group, with every symbol as its index in a set's tables laid end to end."""
    row_after = [kind * len(classes) for kind in classes]
    slots = list(map(add, chain([0], map(row_after.__getitem__, symbols)), symbols))
    return (slots[start : start + GROUP] for start in range(0, len(slots), GROUP))


def sets_of(tables: Sequence[bytes], classes: bytes) -> list[Sequence[bytes]]:
    """Return the tables, set by set."""
    size = max(classes) + 1
    return [tables[start : start + size] for start in range(0, len(tables), size)]


@twin
def encode_symbols(
    symbols: array[int], selectors: array[int], classes: bytes, tables: Sequence[bytes]
) -> bytes:
    """Return the codewords, most significant bit first, with zeros to fill the last byte."""
    words = [list(chain(*map(huffman.codewords, one))) for one in sets_of(tables, classes)]
    groups = zip(selectors, slot_groups(symbols, classes))
    return bits.to_bytes(
        "".join(["".join(map(words[selector].__getitem__, slots)) for selector, slots in groups])
    )


@twin
def decode_symbols(
    data: bytes | memoryview,
    count: int,
    selectors: array[int],
    classes: bytes,
    tables: Sequence[bytes],
) -> tuple[array[int], int] | None:
    """Return `count` symbols and the bytes they took.

    Return None if a table is no prefix code, some bits are no codeword, or the data runs out.
    """
    if not all(map(huffman.is_prefix_code, tables)):
        return None
    width = max(map(max, tables))
    mask = (1 << width) - 1
    sets = [[_look_up(table, classes, width) for table in one] for one in sets_of(tables, classes)]
    symbols = array("H")
    window = held = at = kind = 0
    for start, selector in zip(range(0, count, GROUP), selectors):
        chosen = sets[selector]
        for _ in range(min(GROUP, count - start)):
            if held < width:
                fresh = int.from_bytes(bytes(data[at : at + 16]).ljust(16, b"\0"), "big")
                window = (window & mask) << 128 | fresh
                held, at = held + 128, at + 16
            entry = chosen[kind][window >> held - width & mask]
            if entry is None:
                return None
            symbol, length, kind = entry
            symbols.append(symbol)
            held -= length
    used = at - held // 8
    return (symbols, used) if used <= len(data) else None


def _look_up(lengths: bytes, classes: bytes, width: int) -> list[tuple[int, int, int] | None]:
    """Return (symbol, length, class) for each way in which `width` bits can start."""
    entries: list[tuple[int, int, int] | None] = []
    for length, symbol in huffman.canonical_order(lengths):
        entries += [(symbol, length, classes[symbol])] * (1 << width - length)
    return entries + [None] * ((1 << width) - len(entries))
