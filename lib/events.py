"""Events for the Golomb code. Inside, they are the bytes `1` (favourable) and `0`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from ._base import bits, streams, text
from ._base.streams import Stream
from ._text import event_file, event_words

_STEP = 1 << 17


def from_text(
    stream: Stream, warn: Callable[[str], object] = lambda _line: None
) -> Iterator[bytes]:
    """Yield the events of a text as soon as they arrive. `warn` hears of a likely misreading."""
    return event_file.read(text.decode(stream), warn)


def from_bits(stream: Stream) -> Iterator[bytes]:
    """Yield the bits of any bytes as events."""
    return (bits.from_bytes(piece).encode() for piece in streams.slices(stream, _STEP))


def to_bits(events: Stream, live: bool = False) -> Iterator[bytes]:
    """Yield the bytes whose bits the events are. `live` events end with the appended one."""
    left = ""
    for piece in events:
        data, left = bits.whole_bytes(left + piece.decode())
        yield data
    if left != "0" * live:
        raise ValueError("the events do not fill whole bytes; decode without --bits")


def from_flags(flags: Iterable[object]) -> bytes:
    """Return truth values as events. A string is read as text, as its zeros would be true."""
    if isinstance(flags, str):
        return b"".join(
            found for _, found in event_words.whole_words(text.decode([flags.encode()]))
        )
    return bytes(map(bool, flags)).translate(bytes.maketrans(b"\0\1", b"01"))


def to_flags(events: bytes) -> list[bool]:
    """Return events as truth values."""
    return list(map(bool, events.translate(bytes.maketrans(b"01", b"\0\1"))))
