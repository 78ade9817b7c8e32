"""Converts text, bits and truth values to and from the events that the Golomb code works on.

Events are held as bytes, such as b"1101", where 1 is favourable.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from .._base import bits, streams
from .._base.streams import Stream
from . import event_text, text

_CHUNK = 1 << 17


def from_text(
    stream: Stream, warn: Callable[[str], object] = lambda _line: None
) -> Iterator[bytes]:
    """Yield the events of a text as soon as they arrive. Warnings are passed to `warn`."""
    return event_text.read(text.decode(stream), warn)


def from_bits(stream: Stream) -> Iterator[bytes]:
    """Yield the bits of any bytes as events."""
    return (bits.from_bytes(piece).encode() for piece in streams.slices(stream, _CHUNK))


def to_bits(events: Stream, live: bool = False) -> Iterator[bytes]:
    """Yield the events packed eight to a byte. With `live`, the final appended 0 is dropped."""
    left = ""
    for piece in events:
        data, left = bits.whole_bytes(left + piece.decode())
        yield data
    expected = "0" if live else ""
    if left != expected:
        raise ValueError("the events do not fill whole bytes; decode without --bits")


def from_flags(flags: Iterable[object]) -> bytes:
    """Return truth values as events. A string is parsed as text, because "0" is true in Python."""
    if isinstance(flags, str):
        pieces = text.decode([flags.encode()])
        return b"".join(events for _, events in event_text.whole_words(pieces))
    return bytes(map(bool, flags)).translate(bytes.maketrans(b"\0\1", b"01"))


def to_flags(events: bytes) -> list[bool]:
    """Return events as truth values."""
    return list(map(bool, events.translate(bytes.maketrans(b"01", b"\0\1"))))
