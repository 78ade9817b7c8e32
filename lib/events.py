"""Events for the Golomb code. Inside, they are the bytes `1` (favourable) and `0`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ._base import bits, streams, text
from ._base.streams import Stream

_STEP = 1 << 17
_SEPARATORS = r"\s,;\ufeff"  # A BOM can turn up wherever files have been joined.
_LOWER = bytes.maketrans(b"TRUEFALS", b"truefals")
_LETTERS = bytes.maketrans(b"tf", b"10")
_NOT_EVENTS = bytes(set(range(256)) - set(b"01tf"))
_UNFINISHED = r"(?i)(?:t|tr|tru|f|fa|fal|fals)\Z"


def from_text(stream: Stream) -> Iterator[bytes]:
    """Yield the events of a text as soon as they arrive.

    A first letter already settles its event. A word that a chunk leaves unfinished is therefore
    read again with the next, and its event skipped.
    """
    position, held = (1, 1), ""
    for piece in text.decode(stream):
        sent, piece = bool(held), held + piece
        unfinished = re.search(_UNFINISHED, piece[-4:], re.ASCII)
        held = unfinished[0] if unfinished else ""
        whole = piece[: len(piece) - len(held)]
        yield (_parse(whole, position) + _parse(held[:1], position))[sent:]
        position = text.advance(position, whole)
    _parse(held, position)


def _parse(piece: str, position: text.Position) -> bytes:
    # Both steps keep every character in its place.
    plain = piece.encode("ascii", "replace").translate(_LOWER)
    plain = plain.replace(b"true", b"1   ").replace(b"false", b"0    ")
    if plain.translate(None, b"01tf \t\n,;"):
        for odd in re.finditer(rb"[^01tf \t\n,;]", plain):
            if not re.match(f"[{_SEPARATORS}]", piece[odd.start()]):
                raise _not_an_event(piece, odd.start(), position)
    return plain.translate(_LETTERS, _NOT_EVENTS)


def _not_an_event(piece: str, at: int, position: text.Position) -> ValueError:
    if piece[at].isalpha():  # Name the whole word.
        while at and piece[at - 1].isalpha():
            at -= 1
    word = re.split(f"[{_SEPARATORS}]", piece[at : at + 20])[0]
    return ValueError(
        f"{text.place(piece[:at], position)}: '{word}' is not an event; "
        "write 1/0, T/F or true/false, or use --bits for any file"
    )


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
        return b"".join(from_text([flags.encode()]))
    return bytes(map(bool, flags)).translate(bytes.maketrans(b"\0\1", b"01"))


def to_flags(events: bytes) -> list[bool]:
    """Return events as truth values."""
    return list(map(bool, events.translate(bytes.maketrans(b"01", b"\0\1"))))
