"""Streams: iterables of byte chunks. Where they are cut means nothing, and a chunk may be empty."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

Stream = Iterable[bytes]
Transform = Callable[[Stream], Stream]
Take = Callable[[int], bytes]  # take(n) gives the next n bytes, or fewer at the end.


def as_bytes(stream: Stream) -> Iterator[bytes]:
    """Yield any bytes-like chunks as bytes, so that their owner may fill its buffer again."""
    for chunk in stream:
        yield chunk if isinstance(chunk, bytes) else bytes(memoryview(chunk))


def slices(stream: Stream, most: int) -> Iterator[bytes]:
    """Yield the stream with long chunks cut to `most` bytes, never waiting for more input."""
    for chunk in stream:
        if len(chunk) <= most:
            yield chunk
        else:
            yield from (chunk[start : start + most] for start in range(0, len(chunk), most))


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
