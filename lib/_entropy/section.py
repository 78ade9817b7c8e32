"""The Huffman section of a phase 3 frame: its tables, its selectors and its symbols."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from .._base import streams
from . import lengths, model, varint
from .coder import Set, decode_symbols, encode_symbols, one_set
from .groups import MAX_SETS, tally

Section = tuple["array[int]", "array[int]", list[Set]]  # Symbols, selectors and sets.


def pack(symbols: array[int], classes: bytes) -> bytes:
    """Return the smallest section that the model finds for one or more symbols."""

    def packed(selectors: array[int], sets: list[Set]) -> bytes:
        coded = encode_symbols(symbols, selectors, classes, spread(sets, classes))
        head = varint.pack(len(symbols)) + varint.pack(len(sets))
        if len(sets) > 1:
            # The selectors are symbols too: there is one set, and each is a class of its own.
            kinds, first = bytes(range(len(sets))), one_set(len(selectors))
            own = model.build_sets(tally(selectors, first, kinds, 1), 1)
            coded = encode_symbols(selectors, first, kinds, spread(own, kinds)) + coded
            sets = sets + own
        split = sum((len(one) > 1) << index for index, one in enumerate(sets))
        tables = [table for one in sets for table in one]
        return head + varint.pack(split) + lengths.pack(tables) + coded

    return min((packed(*choice) for choice in model.candidates(symbols, classes)), key=len)


def unpack(data: bytes | memoryview, classes: bytes, most: int) -> Section:
    """Return the contents of a section, which fills `data` and has at most `most` symbols."""
    take = streams.cursor(data)
    count = varint.read(take, "symbol count", 1, most)
    set_count = varint.read(take, "set count", 1, MAX_SETS)
    kinds = bytes(range(set_count))
    alphabets = [classes] * set_count + [kinds] * (set_count > 1)
    split = varint.read(take, "split mask", 0, (1 << len(alphabets)) - 1)
    sizes = [max(one) + 1 if split >> index & 1 else 1 for index, one in enumerate(alphabets)]
    widths = [len(one) for one, size in zip(alphabets, sizes) for _ in range(size)]
    tables, rest = lengths.unpack(take(len(data)), widths)
    sets = [[tables.pop(0) for _ in range(size)] for size in sizes]

    selectors = one_set(count)
    if set_count > 1:
        first = one_set(len(selectors))
        selectors, rest = _decode("selectors", rest, len(selectors), first, kinds, [sets.pop()])
    symbols, rest = _decode("symbols", rest, count, selectors, classes, sets)
    if rest:
        raise ValueError(f"{len(rest)} bytes follow the last symbol")
    return symbols, selectors, sets


def spread(sets: Sequence[Set], classes: bytes) -> list[bytes]:
    """Return a table for each class of each set, as the coder takes them."""
    return [table for one in sets for table in one * ((max(classes) + 1) // len(one))]


def _decode(
    name: str, data: memoryview, count: int, selectors: array[int], classes: bytes, sets: list[Set]
) -> tuple[array[int], memoryview]:
    decoded = decode_symbols(data, count, selectors, classes, spread(sets, classes))
    if decoded is None:
        raise ValueError(f"the {name} do not fit their Huffman tables")
    return decoded[0], data[decoded[1] :]
