"""Huffman coding in which the table changes from symbol to symbol.

One table cannot fit a whole frame, since its statistics drift, and since a symbol says much about
the next. So two things pick the table for a symbol:

- The symbols come in groups of 64, and each group has a selector, which picks a set of tables.
- Each symbol has a class. The class of the symbol before, or 0 at the start, picks within the set.

`classes` gives the class of each symbol of the alphabet, so its length is the alphabet's size. A
table is a code length for each symbol, and `tables` lists them set by set and class by class.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import chain
from operator import add
from sys import byteorder

from .._base import bits
from .._base.kernel import twin
from . import huffman

GROUP = 64  # Shorter groups fit the data better, but their selectors cost more than that gains.
MAX_SETS = 16  # A group's 16 costs of 16 bits fit one vector; see clustering.select().
_LOW_BYTE = 1 if byteorder == "big" else 0  # Of the two that an array("H") has for a symbol.

Set = list[bytes]  # One table for each class, or one table that all classes share.


def group_count(symbol_count: int) -> int:
    """Return how many selectors this many symbols need."""
    return (symbol_count + GROUP - 1) // GROUP


def class_count(classes: bytes) -> int:
    """Return how many classes there are."""
    return max(classes) + 1


def zero_selectors(symbol_count: int) -> array[int]:
    """Return the selectors for symbols that all use the first set."""
    return array("H", [0]) * group_count(symbol_count)


def from_bytes(data: bytes) -> array[int]:
    """Return bytes as symbols."""
    pairs = bytearray(2 * len(data))
    pairs[_LOW_BYTE::2] = data
    return array("H", pairs)


def to_bytes(symbols: array[int]) -> bytes:
    """Return symbols under 256 as bytes."""
    return symbols.tobytes()[_LOW_BYTE::2]


def slot_groups(symbols: array[int], classes: bytes) -> Iterator[list[int]]:
    """Yield each group with its symbols as slots: places in one set's tables, laid end to end."""
    table_start_after = [kind * len(classes) for kind in classes]
    table_starts = chain([0], map(table_start_after.__getitem__, symbols))
    slots = list(map(add, table_starts, symbols))
    return (slots[start : start + GROUP] for start in range(0, len(slots), GROUP))


def _sets_of(tables: Sequence[bytes], classes: bytes) -> list[Sequence[bytes]]:
    size = class_count(classes)
    return [tables[start : start + size] for start in range(0, len(tables), size)]


@twin
def encode_symbols(
    symbols: array[int], selectors: array[int], classes: bytes, tables: Sequence[bytes]
) -> bytes:
    """Return the codewords, most significant bit first, with zeros to fill the last byte."""
    codewords = []  # By set, and then by slot.
    for table_set in _sets_of(tables, classes):
        codewords.append([word for table in table_set for word in huffman.codewords(table)])
    coded = []
    for selector, slots in zip(selectors, slot_groups(symbols, classes)):
        coded.append("".join(map(codewords[selector].__getitem__, slots)))
    return bits.to_bytes("".join(coded))


def read_symbols(
    source: BytesIO, count: int, selectors: array[int], classes: bytes, tables: Sequence[bytes]
) -> array[int] | None:
    """As decode_symbols(), and leave `source` at the first byte after them."""
    start = source.tell()
    decoded = decode_symbols(source.read(), count, selectors, classes, tables)
    if decoded is None:
        return None
    symbols, size = decoded
    source.seek(start + size)
    return symbols


@twin
def decode_symbols(
    data: bytes,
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
    longest = max(map(max, tables))
    mask = (1 << longest) - 1
    look_ups = [_look_up(table, classes, longest) for table in tables]
    per_set = class_count(classes)
    symbols = array("H")
    window = unread = 0  # The low `unread` bits of `window` come next.
    at = previous_class = 0
    for start, selector in zip(range(0, count, GROUP), selectors):
        chosen = look_ups[selector * per_set : (selector + 1) * per_set]
        for _ in range(min(GROUP, count - start)):
            if unread < longest:
                fresh = int.from_bytes(data[at : at + 16].ljust(16, b"\0"), "big")
                window = (window & mask) << 128 | fresh
                unread, at = unread + 128, at + 16
            entry = chosen[previous_class][(window >> (unread - longest)) & mask]
            if entry is None:
                return None
            symbol, length, previous_class = entry
            symbols.append(symbol)
            unread -= length
    used = at - unread // 8
    return (symbols, used) if used <= len(data) else None


def _look_up(lengths: bytes, classes: bytes, width: int) -> list[tuple[int, int, int] | None]:
    """Return (symbol, length, class) for each way in which `width` bits can start."""
    entries: list[tuple[int, int, int] | None] = []
    for length, symbol in huffman.canonical_order(lengths):
        entries += [(symbol, length, classes[symbol])] * (1 << (width - length))
    return entries + [None] * ((1 << width) - len(entries))
