"""Frames of the adaptive method: phase 2's list, and the bytes that the tokens stand for."""

from __future__ import annotations

from .. import tokens
from .._base import streams
from ..mtf import mtf_runs
from . import varint
from .adaptive import decode_column, encode_column

MAX_PLAIN = 1 << 24  # Phase 1 bytes in an adaptive frame, so that runs cannot claim much memory.
_MOST_EACH = 64  # Two bytes of tokens stand for 127 at most.


def pack(data: bytes, known: bytes, plain: bytes) -> bytes | None:
    """Return the payload, or None if it would be longer than the tokens or spell them otherwise."""
    if _spelled(plain, known) != data or (coded := encode_column(plain, len(data))) is None:
        return None
    return varint.pack(len(known)) + known + varint.pack(len(plain)) + coded


def unpack(payload: bytes, size: int) -> bytes:
    """Return the tokens of a payload, which should make `size` bytes."""
    return _spelled(*split(payload, size))


def split(payload: bytes, size: int) -> tuple[bytes, bytes]:
    """Return the bytes that a payload holds, and the list before them."""
    take = streams.reader([payload])
    known = take(varint.read(take, "list length", 0, 256))
    if len(set(known)) < len(known):
        raise ValueError("a byte is in its list twice")
    length = varint.read(take, "column length", 1, min(MAX_PLAIN, _MOST_EACH * size))
    if (plain := decode_column(take(len(payload)), length, size)) is None:
        raise ValueError(f"its code does not make the {length} bytes that it claims")
    return plain, known


def _spelled(plain: bytes, known: bytes) -> bytes:
    coded, _, run = mtf_runs(plain, known, 0)
    return coded + tokens.spell_run(run)
