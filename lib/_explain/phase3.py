"""Phase 3's working: the header, and each frame's fields and Huffman tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

from .. import header, huffman, ph2, ph3, tokens
from .._base import streams
from .._base.streams import Stream
from .._cli import printable
from .._entropy import column, frame, section, symbols
from .._entropy.coder import Set
from .._entropy.groups import coded_bits, tally
from . import building, codes, learning
from .page import field, heading, marked, wrapped

_FIRST = 12  # Symbols shown with their bits. They are all in the first group.
_PRACTICE = 6
_AFTER = {
    frame.RANKS: ("after a run", "after code 2 or 3", "after any other symbol"),
    frame.BYTES: ("after any byte but 80", "after 80"),
}


def explain(file: Stream, coder: str | None = None) -> Iterator[str]:
    """Yield the lines for a phase 3 file. If `coder` lost to another method, it is shown too."""
    start, file = streams.peek(file, header.SIZE + 1)
    take = streams.reader(file)
    head, version = take(header.SIZE), start[header.SIZE :]
    block_size = header.unpack(3, head)
    yield heading("header")
    yield field("magic", printable.hexadecimal(head[:4]))
    yield field("block size", block_size)
    if version:
        yield field("version", version[0])
    known = b""
    for record in ph3.records(head, take):
        (offset, name), method, size, payload = record
        yield heading(f"{name}, at byte {offset}")
        if method == ph3.END:
            return
        yield field("method", f"{method}, {frame.NAMES[method]}")
        yield field("size", f"{size} bytes of phase 2 in {len(payload)}; checksum good")
        data = ph3.unpack_frame(record)[3]
        used, grown = tokens.scan(data, known)
        if method == frame.ADAPTIVE:
            yield from learning.lines(*column.split(payload, size))
        elif coder == "adaptive" and not known:
            yield field("not used", "the adaptive coding below, which is no shorter")
            yield from learning.lines(b"".join(ph2.decode_body([data])), known)
        elif method not in _AFTER and used == len(data):
            method, payload = frame.encode_huffman(data, len(known), grown[len(known) :])
            yield field("not used", f"the Huffman coding below, which takes {len(payload)} bytes")
        if method in _AFTER and (known or coder != "adaptive"):
            yield from _tables(method, payload, size)
        known = grown


def _tables(method: int, payload: bytes | memoryview, size: int) -> Iterator[str]:
    classes = frame.BYTE_CLASSES
    if method == frame.RANKS:
        classes = symbols.CLASSES
        _, literals, payload = frame.split_ranks(payload)
        yield field("new bytes", printable.listing(literals, 62) or "none")
    coded, selectors, sets = section.unpack(payload, classes, symbols.MOST_PER_BYTE * size)
    counts = tally(coded, selectors, classes, len(sets))
    bits = sum(map(coded_bits, counts, section.spread(sets, classes)))
    yield field("coded", codes.rate(_together(counts), bits))
    name = _name if method == frame.RANKS else printable.byte
    tables = list(_used_tables(method, counts, sets))
    if len(tables) > 1:
        yield field("", "several tables, each fitted to a part, can beat that entropy")
    if any(table != huffman.code_lengths(row) for _, row, table in tables):
        yield field("smoothed", "lengths are evened out, as that table is cheaper to store,")
        yield field("", "so a rarer symbol may have the shorter codeword")
    yield from _building(*min(tables, key=lambda one: len(one[1]) - one[1].count(0)), name)
    for number, (label, row, table) in enumerate(tables):
        yield heading(label + ", smoothed" * (table != huffman.code_lengths(row)))
        if len(tables) > 1:
            yield field("coded", codes.rate(row, coded_bits(row, table)))
        yield from [codes.CANONICAL] * (number == 0)
        yield from codes.rows(row, table, name)
        if number == 0:
            yield from _first_symbols(method, coded[:_FIRST], selectors[0], sets, classes, name)


def _used_tables(
    method: int, counts: list[list[int]], sets: list[Set]
) -> Iterator[tuple[str, list[int], bytes]]:
    """Yield each table's title, counts and lengths."""
    kinds = len(_AFTER[method])
    for index, tables in enumerate(sets):
        own = counts[index * kinds : (index + 1) * kinds]
        for kind, (row, table) in enumerate(zip(own if tables[1:] else [_together(own)], tables)):
            if any(row):
                yield _title(method, sets, index, kind), row, table


def _title(method: int, sets: list[Set], index: int, kind: int) -> str:
    table = _AFTER[method][kind] if sets[index][1:] else "one table"
    return f"set {index + 1} of {len(sets)}, {table}"


def _building(
    title: str, counts: list[int], table: bytes, name: Callable[[int], str]
) -> Iterator[str]:
    """Yield how a table is built, or how a part of it would be if it is large."""
    used = sorted(
        (symbol for symbol, count in enumerate(counts) if count), key=lambda one: -counts[one]
    )
    if len(used) > building.SMALL:
        yield heading(f"for practice, a code for just the {_PRACTICE} commonest symbols of")
        counts = [count * (symbol in used[:_PRACTICE]) for symbol, count in enumerate(counts)]
        yield heading(f"  {title}")
    else:
        yield heading(
            f"building {title}" + ", before smoothing" * (table != huffman.code_lengths(counts))
        )
    yield from building.lines(counts, name)


def _first_symbols(
    method: int,
    first: Sequence[int],
    index: int,
    sets: list[Set],
    classes: bytes,
    name: Callable[[int], str],
) -> Iterator[str]:
    yield heading(f"the first {len(first)} symbols; to decode, read bits until they are a codeword")
    tables, kind, stream = section.spread([sets[index]], classes), 0, ""
    for symbol in first:
        word = huffman.codewords(tables[kind])[symbol]
        title = _title(method, sets, index, kind) if sets[1:] or sets[0][1:] else ""
        yield f"  {name(symbol):<14}{marked(word.ljust(16))}{title}"
        kind, stream = classes[symbol], stream + word
    yield from wrapped("in bytes", re.findall(".{1,8}", stream))
    if method == frame.RANKS:
        yield field("run digits", "spell a run of code 1s: from 0, times 4, plus each digit")


def _together(counts: Sequence[Sequence[int]]) -> list[int]:
    return list(map(sum, zip(*counts)))


def _name(symbol: int) -> str:
    if symbol >= symbols.FIRST_CODE:
        return f"code {symbol - symbols.CODE_SHIFT}"
    if symbol >= symbols.FIRST_DIGIT:
        return f"run digit {symbol - symbols.FIRST_DIGIT + 1}"
    return "new byte" if symbol == symbols.NEW else "last in list"
