"""Huffman coding as a textbook has it, with one table, for a small phase 2 file or a text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from .._base import streams
from .._base.streams import Stream
from .._cli import printable
from .._phase3 import symbols
from . import codes
from .page import field, heading, plural, wrapped
from .working import huffman

_MOST_SYMBOLS, _MOST_KINDS = 100, 26  # The merges are named from A to Z.
_TITLE = "Huffman coding as in a textbook, with one table"
_MEANINGS = [
    ([symbols.NEW], "new", "a new byte; the byte itself is kept apart"),
    ([symbols.LAST], "last", "the code of the list's last byte, which is where new bytes go"),
    (
        range(symbols.FIRST_DIGIT, symbols.FIRST_CODE),
        "run1 to run4",
        "a run of code 1s, as its length in base 4 with digits 1 to 4",
    ),
]


def symbols_if_small(body: bytes) -> Sequence[int]:
    """Return the symbols of a sound phase 2 body, or none if there are too many to follow."""
    found = symbols.to_symbols(body, 0)
    return found if len(found) <= _MOST_SYMBOLS and len(set(found)) <= _MOST_KINDS else []


def lines(found: Sequence[int]) -> Iterator[str]:
    """Yield the counts, the merges, the tree, the codewords and the bits for some symbols."""
    yield heading(_TITLE)
    yield from wrapped("symbols", map(symbol_name, found), ", ")
    yield from meanings(found)
    yield from _coding(found, symbol_name)


def meanings(found: Sequence[int]) -> Iterator[str]:
    """Yield a line for each kind of symbol that comes, and whose name does not explain it."""
    for kind, name, meaning in _MEANINGS:
        if any(symbol in found for symbol in kind):
            yield field(name, meaning)


def letter_lines(text: Stream) -> Iterator[str]:
    """As lines(), for the bytes of a plain text, or of its start if it is long."""
    start, _ = streams.peek(text, _MOST_SYMBOLS + 1)
    letters = huffman.fitting_start(start, _MOST_SYMBOLS, _MOST_KINDS)
    yield "no phase 2 header, so the text's own bytes are the symbols"
    if letters != start:
        limits = f"{_MOST_SYMBOLS} bytes, of {_MOST_KINDS} kinds"
        yield f"the lesson takes up to {limits}, so here only the first {len(letters)}"
    yield heading(_TITLE)
    yield from wrapped("symbols", map(printable.byte, letters))
    yield from _coding(letters, printable.byte)


def _coding(message: Sequence[int], name: Callable[[int], str]) -> Iterator[str]:
    counts, lengths, words, bits = huffman.code_for(message)
    counted = (f"{name(symbol)} ({count})" for symbol, count in enumerate(counts) if count)
    yield from wrapped("counts", counted, ", ")
    yield from codes.merges_and_tree(counts, name)
    yield heading("codewords: only the lengths are kept from the tree")
    yield codes.CANONICAL
    yield from codes.rows(counts, lengths, name)
    yield heading(f"the {plural(len(bits), 'bit')}; to decode, read bits until they are a codeword")
    yield from wrapped("codewords", (words[symbol] for symbol in message))
    yield from wrapped("in bytes", re.findall(".{1,8}", bits))
    yield field("to stop", "the count of symbols is stored too, so padding is never read")
    yield field("coded", codes.rate(counts, len(bits)))


def symbol_name(symbol: int) -> str:
    """Return the name of a symbol of phase 3's alphabet, in the terminal and on the page."""
    if symbol >= symbols.FIRST_CODE:
        return f"code {symbol - symbols.CODE_SHIFT}"
    if symbol >= symbols.FIRST_DIGIT:
        return f"run{symbol - symbols.FIRST_DIGIT + 1}"
    return "new" if symbol == symbols.NEW else "last"
