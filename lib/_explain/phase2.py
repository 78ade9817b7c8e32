"""Phase 2's working: each symbol, its code, the bytes written, and the list after it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from .. import ph2, tokens
from .._base import header, streams
from .._base.streams import Stream, Transform
from .._cli import printable
from . import errata, typed
from .page import SMALL_INPUT, heading, is_plain_text, marked, text_lines, wrapped

_LIST_WIDTH = 36


def explain(file: Stream) -> Iterator[str]:
    """Yield the lines for a phase 2 file."""
    head, body = streams.split(file, header.SIZE)
    block_size = header.unpack(2, head)
    yield f"header {printable.hexadecimal(head)}: phase 2, block size {block_size}"
    yield from _rows(body, header.SIZE)


def explain_encoding(given: Stream, encode: Transform, check_text: Transform) -> Iterator[str]:
    """Yield the lines for a phase 1 file, or for a plain string like those of the assignment."""
    head, given = streams.peek(given, header.SIZE)
    if not is_plain_text(head):  # `encode` says what is wrong with any other format.
        yield from explain(encode(given))
        return
    yield "no phase 1 header, so the text itself is coded, as if it were a last column"
    start, given = streams.peek(given, SMALL_INPUT)
    if note := errata.phase2_note(start):
        yield from wrapped("note", note.split())
    _, body = streams.split(ph2.encode(chain([header.pack(1, 1)], check_text(given))), header.SIZE)
    yield from _rows(body, 0)


def explain_decoding(given: Stream, check_text: Transform) -> Iterator[str]:
    """Yield the lines for a phase 2 file, or for a list of codes that was typed."""
    head, given = streams.peek(given, header.SIZE)
    if not is_plain_text(head):
        yield from explain(given)
        return
    file = typed.ph2_file(given)
    yield "no phase 2 header, so this is a list of codes; each row's code gives its symbol"
    yield from _rows([file[header.SIZE :]], 0)
    _, text = streams.split(ph2.decode([file]), header.SIZE)
    yield from text_lines(b"".join(check_text(text)))


def _rows(body: Stream, start: int) -> Iterator[str]:
    yield heading(f"{'byte':>7}  {'symbol':<13}{'code':<11}{'bytes':<10}list afterwards")
    for offset, token, text, known in tokens.walk(body, start):
        _, code, extra = token
        symbol = printable.byte(text[0])
        if code == 0:
            symbol, meaning = f"{symbol} x{extra}", f"0, run {extra}"
        else:
            meaning = str(code) if extra is None else f"{code}, new"
        written = marked(f"{printable.hexadecimal(tokens.encode_token(token)):<10}")
        listed = printable.listing(known, _LIST_WIDTH)
        yield f"{offset:>7}  {symbol:<13}{meaning:<11}{written}{listed}"
