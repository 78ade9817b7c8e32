"""Phase 3's working: the header, and each frame's fields and Huffman tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from io import BytesIO

from .. import tokens
from .._base import header, streams
from .._base.records import NamedTuple
from .._base.streams import Stream, Transform
from .._cli import printable
from .._phase2.pieces import Piece
from .._phase2.unmtf import unmtf_runs
from .._phase3 import container, frame, huffman, section, symbols
from .._phase3.clustering import coded_bits, tally
from .._phase3.huffman_coder import Set
from . import codes, learning, textbook
from .page import field, heading, is_plain_text, marked, wrapped

_SMALL_FILE = 200  # Bytes. A longer file has too many symbols for the textbook.
_FIRST = 12  # Symbols shown with their bits. They are all in the first group.
_PRACTICE = 6
_AFTER = {
    frame.RANKS: ("after a run", "after code 2 or 3", "after any other symbol"),
    frame.BYTES: ("after any byte but 80", "after 80"),
}
_HELD = {
    frame.STORED: "phase 2's {} bytes as they are",
    frame.RAW_COLUMN: "phase 1's {} bytes as they are",
}

_Table = NamedTuple("_Table", [("title", str), ("counts", list[int]), ("lengths", bytes)])


def explain(file: Stream, coder: str | None = None) -> Iterator[str]:
    """Yield the lines for a phase 3 file. `coder` is given if that has just written it.

    A small file is taught by the textbook: before its real contents if it is being written, and
    after them if it is being read.
    """
    start, file = streams.peek(file, _SMALL_FILE + 1)
    example = _textbook_example(start) if coder != "adaptive" else []
    if example and coder:
        yield from textbook.lines(example)
        yield heading("what the file really holds")
    head, version = start[: header.SIZE], start[header.SIZE : container.HEADER_SIZE]
    block_size = header.unpack(3, head)
    yield heading("header")
    yield field("magic", printable.hexadecimal(head[:4]))
    yield field("block size", block_size)
    if version:
        yield field("version", version[0])
    known = b""
    for record in container.records(file):
        if isinstance(record, container.EndRecord):
            yield heading(f"end record, at byte {record.offset}")
            return
        yield heading(f"frame {record.number}, at byte {record.offset}")
        yield field("method", f"{record.method}, {frame.METHODS[record.method].name}")
        sizes = f"{record.size} bytes of phase 2 in {len(record.payload)}"
        yield field("size", f"{sizes}; checksum good")
        data = container.decode_frame(record)
        used, grown = tokens.scan(data, known)
        shows_adaptive = coder == "adaptive" and not known  # Only the first frame's list is known.
        if record.method == frame.ADAPTIVE:
            yield from learning.lines(*frame.read_column(record.payload, record.size))
        elif shows_adaptive:
            yield field("not used", "the adaptive coding below, which is no shorter")
            column, _, _ = unmtf_runs(data, known)
            yield from learning.lines(column, known)
        elif example:
            yield from _why(record, Piece(data, known, grown))
            if not coder:
                yield from textbook.lines(example)
            if record.method in _AFTER:
                yield from _tables(record.method, record.payload, record.size)
        elif record.method in _AFTER:
            yield from _tables(record.method, record.payload, record.size)
        elif used == len(data):
            method, _, payload = frame.encode_huffman(Piece(data, known, grown[len(known) :]))
            yield field("not used", f"the Huffman coding below, which takes {len(payload)} bytes")
            yield from _tables(method, payload, record.size)
        known = grown


def explain_encoding(given: Stream, encode: Transform, coder: str) -> Iterator[str]:
    """Yield the lines for a phase 2 file, or for Huffman coding of a plain text."""
    head, given = streams.peek(given, header.SIZE)
    if coder == "huffman" and is_plain_text(head):
        return textbook.letter_lines(given)
    return explain(encode(given), coder)


def _textbook_example(file: bytes) -> Sequence[int]:
    """Return the symbols of a small file that has one frame of sound tokens, or else none."""
    records: list[object] = []
    with suppress(ValueError):  # The fault is reported when the file is explained.
        records.extend(container.records([file]))
    frames = [record for record in records if isinstance(record, container.CheckedFrame)]
    if len(file) > _SMALL_FILE or len(frames) != 1:
        return []
    try:
        body = container.decode_frame(frames[0])
    except ValueError:
        return []
    used, _ = tokens.scan(body, b"")
    return textbook.symbols_if_small(body) if used == len(body) else []


def _why(record: container.CheckedFrame, piece: Piece) -> Iterator[str]:
    """Yield why a small file's frame is not just the textbook's bits."""
    yield field("why", "a reader would also need the table and the new bytes;")
    if record.method in _AFTER:
        yield field("", "they are stored too, and the table is chosen to be cheap")
        return
    size = len(frame.encode_huffman(piece).payload)
    name = frame.METHODS[record.method].name
    held = _HELD.get(record.method, "{} bytes of method " + name).format(len(record.payload))
    yield field("", f"with those, Huffman coding takes {size} bytes, so the frame")
    yield field("", f"holds {held}")


def _tables(method: int, payload: bytes, size: int) -> Iterator[str]:
    classes, source = frame.BYTE_CLASSES, BytesIO(payload)
    if method == frame.RANKS:
        classes = symbols.CLASSES
        _, literals = frame.read_ranks_fields(source)
        yield field("new bytes", printable.listing(literals, 62) or "none")
    coded, selectors, sets = section.read(source, classes, symbols.MOST_PER_BYTE * size)
    counts = tally(coded, selectors, classes, len(sets))
    bits = sum(map(coded_bits, counts, section.all_tables(sets, classes)))
    yield field("coded", codes.rate(_together(counts), bits))
    name = textbook.symbol_name if method == frame.RANKS else printable.byte
    tables = list(_used_tables(method, counts, sets))
    if len(tables) > 1:
        yield field("", "several tables, each fitted to a part, can beat that entropy")
    if any(table != huffman.code_lengths(row) for _, row, table in tables):
        yield field("smoothed", "lengths are evened out, as that table is cheaper to store,")
        yield field("", "so a rarer symbol may have the shorter codeword")
    smallest = min(tables, key=lambda table: len(table.counts) - table.counts.count(0))
    yield from _building(*smallest, name)
    for number, (title, row, table) in enumerate(tables):
        yield heading(title if table == huffman.code_lengths(row) else f"{title}, smoothed")
        if len(tables) > 1:
            yield field("coded", codes.rate(row, coded_bits(row, table)))
        if number == 0:
            yield codes.CANONICAL
        yield from codes.rows(row, table, name)
        if number == 0:
            yield from _first_symbols(method, coded[:_FIRST], selectors[0], sets, classes, name)


def _used_tables(method: int, counts: list[list[int]], sets: list[Set]) -> Iterator[_Table]:
    classes = len(_AFTER[method])
    for index, tables in enumerate(sets):
        rows = counts[index * classes : (index + 1) * classes]
        if len(tables) == 1:
            rows = [_together(rows)]
        for kind, (row, table) in enumerate(zip(rows, tables)):
            if any(row):
                yield _Table(_title(method, sets, index, kind), row, table)


def _title(method: int, sets: list[Set], index: int, kind: int) -> str:
    table = _AFTER[method][kind] if len(sets[index]) > 1 else "one table"
    return f"set {index + 1} of {len(sets)}, {table}"


def _building(
    title: str, counts: list[int], table: bytes, name: Callable[[int], str]
) -> Iterator[str]:
    """Yield how a table is built, or how a part of it would be if it is large."""
    used = sorted(
        (symbol for symbol, count in enumerate(counts) if count), key=lambda one: -counts[one]
    )
    if len(used) > codes.SMALL:
        yield heading(f"for practice, a code for just the {_PRACTICE} commonest symbols of")
        counts = [count if symbol in used[:_PRACTICE] else 0 for symbol, count in enumerate(counts)]
        yield heading(f"  {title}")
    elif table == huffman.code_lengths(counts):
        yield heading(f"building {title}")
    else:
        yield heading(f"building {title}, before smoothing")
    yield from codes.merges_and_tree(counts, name)


def _first_symbols(
    method: int,
    first: Sequence[int],
    index: int,
    sets: list[Set],
    classes: bytes,
    name: Callable[[int], str],
) -> Iterator[str]:
    yield heading(f"the first {len(first)} symbols; to decode, read bits until they are a codeword")
    tables, kind, stream = section.all_tables([sets[index]], classes), 0, ""
    for symbol in first:
        word = huffman.codewords(tables[kind])[symbol]
        title = _title(method, sets, index, kind) if len(sets) > 1 or len(sets[0]) > 1 else ""
        yield f"  {name(symbol):<14}{marked(word.ljust(16))}{title}"
        kind, stream = classes[symbol], stream + word
    yield from wrapped("in bytes", re.findall(".{1,8}", stream))
    if method == frame.RANKS:
        yield from textbook.meanings(range(symbols.FIRST_CODE))


def _together(counts: Sequence[Sequence[int]]) -> list[int]:
    return list(map(sum, zip(*counts)))
