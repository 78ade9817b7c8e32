"""Streams: iterables of byte chunks, whose cuts carry no meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

Stream = Iterable[bytes]
Take = Callable[[int], bytes]
Transform = Callable[[Stream], Stream]


def reader(stream: Stream) -> Take:
    """Return take(n), which gives the next n bytes, or fewer at the end of the stream.

    Memory follows the bytes that arrive, so n may come from an untrusted header.
    """
    source = iter(stream)
    held = memoryview(b"")

    def take(size: int) -> bytes:
        nonlocal held
        parts = []
        while len(held) < size:
            parts.append(held)
            size -= len(held)
            chunk = next(source, None)
            held = memoryview(chunk or b"")
            if chunk is None:
                break
        parts.append(held[:size])
        held = held[size:]
        return b"".join(parts)

    return take


def pieces(take: Take, size: int) -> Iterator[bytes]:
    """Yield all that is left in pieces of `size` bytes; the last may be shorter."""
    return iter(lambda: take(size), b"")


def slices(stream: Stream, most: int) -> Iterator[bytes]:
    """Yield the stream with long chunks cut to `most` bytes, never waiting for more input."""
    for chunk in stream:
        for start in range(0, len(chunk), most):
            yield chunk[start : start + most]


def peek(stream: Stream, size: int) -> tuple[bytes, Iterator[bytes]]:
    """Return the first `size` bytes, and the stream with them still in it."""
    source = iter(stream)
    head = b""
    while len(head) < size and (chunk := next(source, None)) is not None:
        head += chunk
    return head[:size], chain([head], source)


def split(stream: Stream, size: int) -> tuple[bytes, Iterator[bytes]]:
    """Return the first `size` bytes and a stream of the rest."""
    head, source = peek(stream, size)
    return head, chain([next(source)[size:]], source)
