"""Cuts a phase 2 body into frames, and packs them on the workers."""

from __future__ import annotations

from collections.abc import Iterator

from .. import _seams, header, tokens
from .._base import spans
from .._base.parallel import Crew, crew, ordered_map
from .._base.streams import Reader
from . import column, frame, varint
from .checksum import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Packed = tuple[bytes, int, int]  # A frame without its check, and the CRC and size of its data.


def frames(file: Reader, coder: str, jobs: int | Crew) -> Iterator[Packed]:
    """Yield the frames for the rest of a phase 2 file, and its pauses."""
    with crew(jobs) as workers:
        if coder == "huffman":
            yield from ordered_map(_huffman, _cut(file, None), workers, _size)
        else:
            decoded = _seams.with_lists(_cut(file, column.MAX_PLAIN), workers)
            yield from ordered_map(_adaptive, decoded, workers, _size)


def _cut(file: Reader, most_plain: int | None) -> Iterator[Any]:
    """Yield each frame's whole tokens, the bytes known before them, and their literals."""
    known, rest, offset = b"", b"", header.SIZE
    while (yield from file.wait(frame.MAX_SIZE - len(rest))) or rest:
        rest += file.take(frame.MAX_SIZE - len(rest))
        is_last = len(rest) < frame.MAX_SIZE
        window = _seams.within(memoryview(rest), most_plain) if most_plain else rest
        used, grown = tokens.scan(window, known)
        data, rest, offset = rest[:used], rest[used:], offset + used
        tokens.check_rest(rest, grown, offset, final=is_last and not data)
        if data:
            yield data, known, grown[len(known) :]
        known = grown


def _size(piece: tuple[bytes, ...]) -> int:
    return len(piece[0])


def _huffman(piece: tuple[bytes, bytes, bytes]) -> Packed:
    data, known, literals = piece
    return _packed(data, *frame.encode(data, len(known), literals))


def _adaptive(piece: tuple[bytes, bytes, bytes, bytes, bytes]) -> Packed:
    data, stand_ins, literals, plain, table = piece
    known, plain = stand_ins.translate(table), spans.translate(plain, table)
    return _packed(data, *frame.encode_adaptive(data, known, literals, plain))


def _packed(data: bytes, method: int, payload: bytes) -> Packed:
    head = bytes([method]) + varint.pack(len(data)) + varint.pack(len(payload))
    return head + payload, crc32(data), len(data)
