"""Huffman coding as a textbook has it, with one table, for a small phase 2 file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from .._phase3 import huffman, symbols
from . import codes
from .page import field, heading, wrapped

_MOST_SYMBOLS, _MOST_KINDS = 100, 26  # The merges are named from A to Z.
RUN_DIGITS = field("run digits", "a run of code 1s, as its length in base 4 with digits 1 to 4")


def symbols_if_small(body: bytes) -> Sequence[int]:
    """Return the symbols of a sound phase 2 body, or none if there are too many to follow."""
    found = symbols.to_symbols(body, 0)
    return found if len(found) <= _MOST_SYMBOLS and len(set(found)) <= _MOST_KINDS else []


def lines(found: Sequence[int]) -> Iterator[str]:
    """Yield the counts, the merges, the tree, the codewords and the bits for some symbols."""
    counts = [list(found).count(symbol) for symbol in range(symbols.ALPHABET)]
    lengths = huffman.code_lengths(counts)
    words = huffman.codewords(lengths)
    coded = [words[symbol] for symbol in found]
    bits = "".join(coded)

    yield heading("Huffman coding as in a textbook, with one table")
    yield from wrapped("symbols", map(symbol_name, found), ", ")
    if any(counts[symbols.FIRST_DIGIT : symbols.FIRST_CODE]):
        yield RUN_DIGITS
    if counts[symbols.LAST]:
        yield field("last in list", "the code of the list's last byte, which is where new bytes go")
    counted = (f"{symbol_name(symbol)} ({count})" for symbol, count in enumerate(counts) if count)
    yield from wrapped("counts", counted, ", ")
    yield from codes.merges_and_tree(counts, symbol_name)
    yield heading("codewords: only the lengths are kept from the tree")
    yield codes.CANONICAL
    yield from codes.rows(counts, lengths, symbol_name)
    yield heading(f"the {len(bits)} bits; to decode, read bits until they are a codeword")
    yield from wrapped("codewords", coded)
    yield from wrapped("in bytes", re.findall(".{1,8}", bits))
    yield field("coded", codes.rate(counts, len(bits)))


def symbol_name(symbol: int) -> str:
    """Return a symbol of phase 3's alphabet in words."""
    if symbol >= symbols.FIRST_CODE:
        return f"code {symbol - symbols.CODE_SHIFT}"
    if symbol >= symbols.FIRST_DIGIT:
        return f"run digit {symbol - symbols.FIRST_DIGIT + 1}"
    return "new byte" if symbol == symbols.NEW else "last in list"
