"""Phase 2 files: the phase 1 body as move-to-front codes and runs (docs/formats/ph2.md)."""

from __future__ import annotations

from collections.abc import Iterator

from . import _seams, header, tokens
from ._base import streams
from ._base.parallel import Crew, is_one
from ._base.streams import Stream
from .mtf import mtf_runs
from .unmtf import unmtf_runs

_ENCODE_STEP = 1 << 20
_DECODE_STEP = 1 << 17  # Two bytes can stand for 127, so a step gives at most 8 MiB.


@streams.stage
def encode(ph1: Stream, jobs: int | Crew = 1) -> Iterator[bytes]:
    """Yield the phase 2 file of a phase 1 file."""
    file = streams.reading(ph1)
    yield from file.wait(header.SIZE)
    yield header.pack(2, header.unpack(1, file.take(header.SIZE)))
    yield from encode_body(file.rest()) if is_one(jobs) else _seams.encode_body(file.rest(), jobs)


@streams.stage
def decode(ph2: Stream, jobs: int | Crew = 1) -> Iterator[bytes]:
    """Yield the phase 1 file of a phase 2 file."""
    file = streams.reading(ph2)
    yield from file.wait(header.SIZE)
    yield header.pack(1, header.unpack(2, file.take(header.SIZE)))
    yield from decode_body(file.rest()) if is_one(jobs) else _seams.decode_body(file.rest(), jobs)


def encode_body(body: Stream) -> Iterator[bytes]:
    """Yield the tokens for any bytes."""
    known, run = b"", 0
    for piece in streams.slices(body, _ENCODE_STEP):
        if piece:
            piece, known, run = mtf_runs(piece, known, run)
        yield piece
    yield tokens.spell_run(run)


def decode_body(body: Stream) -> Iterator[bytes]:
    """Yield the bytes that the tokens stand for."""
    known, rest, offset = b"", b"", header.SIZE
    for piece in streams.slices(body, _DECODE_STEP):
        if piece:
            rest += piece
            piece, known, used = unmtf_runs(rest, known)
            rest, offset = rest[used:], offset + used
        yield piece
        tokens.check_rest(rest, known, offset, final=False)
    tokens.check_rest(rest, known, offset, final=True)
