"""Phase 3's working: the header, and each frame's fields and Huffman tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .. import header, ph3, tokens
from .._base import streams
from .._base.streams import Stream
from .._cli import printable
from .._entropy import frame, section, symbols
from .._entropy.groups import tally
from . import codes
from .page import field, heading

_AFTER = {
    frame.RANKS: ("after a run", "after code 2 or 3", "after any other symbol"),
    frame.BYTES: ("after any byte but 80", "after 80"),
}


def encode(ph2: Stream) -> Iterator[str]:
    """Yield the lines for the phase 3 file of a phase 2 file."""
    return explain(ph3.encode(ph2))


def explain(file: Stream) -> Iterator[str]:
    """Yield the lines for a phase 3 file."""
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
        if method not in _AFTER and used == len(data):
            method, payload = frame.encode_huffman(data, len(known), grown[len(known) :])
            yield field("not used", f"the Huffman coding below, which takes {len(payload)} bytes")
        if method in _AFTER:
            yield from _tables(method, payload, size)
        known = grown


def _tables(method: int, payload: bytes, size: int) -> Iterator[str]:
    classes = frame.BYTE_CLASSES
    if method == frame.RANKS:
        classes = symbols.CLASSES
        _, literals, payload = frame.split_ranks(payload)
        yield field("new bytes", printable.listing(literals, 62) or "none")
    coded, selectors, sets = section.unpack(payload, classes, size)
    counts = tally(coded, selectors, classes, len(sets))
    bits = sum(map(codes.cost, counts, section.spread(sets, classes)))
    yield field("coded", codes.rate(_together(counts), bits))
    kinds = len(_AFTER[method])
    for index, tables in enumerate(sets):
        own = counts[index * kinds : (index + 1) * kinds]
        labels = _AFTER[method] if len(tables) > 1 else ["one table"]
        for label, row, table in zip(labels, own if len(tables) > 1 else [_together(own)], tables):
            if any(row):
                yield heading(f"set {index + 1} of {len(sets)}, {label}")
                if len(sets) > 1 or len(tables) > 1:
                    yield field("coded", codes.rate(row, codes.cost(row, table)))
                yield from codes.rows(
                    row, table, _name if method == frame.RANKS else printable.byte
                )


def _together(counts: Sequence[Sequence[int]]) -> list[int]:
    return list(map(sum, zip(*counts)))


def _name(symbol: int) -> str:
    if symbol >= symbols.FIRST_CODE:
        return f"code {symbol - symbols.CODE_SHIFT}"
    if symbol >= symbols.FIRST_DIGIT:
        return f"run digit {symbol - symbols.FIRST_DIGIT + 1}"
    return "new byte" if symbol == symbols.NEW else "last in list"
