"""The course's assumptions, as filters that pass a stream on or name the first byte outside."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._base import header
from .._base.streams import Stream

_MAX_SYMBOLS = 127  # One more would need code 128, which does not fit a byte beside the bias.
_NOT_ASCII = "is not ASCII, as the course assumes"


def text(stream: Stream, place: str = "byte") -> Iterator[bytes]:
    """Yield a text that is ASCII and free of the end marker."""
    offset = 0
    for chunk in stream:
        if match := re.search(rb"[\x03\x80-\xff]", chunk):
            byte = match[0][0]
            cause = "is the end marker, which the course's texts lack" if byte == 3 else _NOT_ASCII
            yield chunk[: match.start()]
            raise _outside(place, offset + match.start(), byte, cause)
        offset += len(chunk)
        yield chunk


def ph1(stream: Stream, place: str = "byte", header_size: int = header.SIZE) -> Iterator[bytes]:
    """Yield a phase 1 file whose body is ASCII and needs no code over 127."""
    known, offset = b"", 0
    for chunk in map(bytes, stream):
        body_start = max(header_size - offset, 0)
        new_bytes = chunk[body_start:].translate(None, known)
        for byte in dict.fromkeys(new_bytes):
            known += bytes([byte])
            if byte >= 0x80 or len(known) > _MAX_SYMBOLS:
                cause = _NOT_ASCII if byte >= 0x80 else "needs code 128; the course's end at 127"
                at = chunk.index(byte, body_start)
                yield chunk[:at]
                raise _outside(place, offset + at, byte, cause)
        offset += len(chunk)
        yield chunk


def _outside(place: str, offset: int, byte: int, cause: str) -> ValueError:
    return ValueError(f"{place} {offset}: 0x{byte:02X} {cause} (--strict)")
