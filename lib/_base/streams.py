"""Streams: iterables of byte chunks, whose cuts carry no meaning.

A stream can also tell that its input is idle, so that no finished work waits for more. It does so
with an empty chunk, which each stage passes on once it has passed on all that it can.
"""

from __future__ import annotations

from collections import deque, namedtuple
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import wraps
from itertools import chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeVar

    _Stage = TypeVar("_Stage", bound=Callable[..., Iterator[Any]])

Stream = Iterable[bytes]
Take = Callable[[int], bytes]
Transform = Callable[[Stream], Stream]

# Two empty chunks, told apart by identity.
PAUSE: Any = bytearray()  # Pass on the work that is finished, and ask again.
FLUSH: Any = bytearray()  # Finish all the work first, as asking again may take for ever.

# take(n) gives the next n bytes, or fewer at the end, and take_parts(n) the same without copying.
# look(n) gives up to n of those that have arrived, and leaves them. `yield from wait(n)` passes
# pauses on until n have arrived or the stream has ended, and gives how many there are. tell()
# counts those taken, and rest() is a stream of all the others.
Reader = namedtuple("Reader", "take take_parts look wait tell rest")


def reading(stream: Stream) -> Reader:
    """Return a reader. Memory follows the bytes that arrive, so sizes may be untrusted."""
    source = iter(stream)
    held: deque[memoryview] = deque()
    arrived = taken = 0

    def wait(size: int) -> Generator[bytes, None, int]:
        nonlocal arrived
        while arrived - taken < size and (chunk := next(source, None)) is not None:
            if chunk:
                held.append(memoryview(bytes(chunk)))
                arrived += len(chunk)
            else:
                yield chunk
        return arrived - taken

    def take_parts(size: int) -> list[memoryview]:
        nonlocal taken
        if arrived - taken < size:
            deque(wait(size), 0)
        parts, size = [], min(size, arrived - taken)
        taken += size
        while held and len(held[0]) <= size:
            parts.append(held.popleft())
            size -= len(parts[-1])
        if held and size:
            parts.append(held[0][:size])
            held[0] = held[0][size:]
        return parts

    def look(size: int) -> bytes:
        data = b""
        for part in held:
            data += part[: size - len(data)]
        return data

    def rest() -> Iterator[bytes]:
        while held:
            yield bytes(held.popleft())
        yield from source

    return Reader(
        lambda size: b"".join(take_parts(size)), take_parts, look, wait, lambda: taken, rest
    )


def reader(stream: Stream) -> Take:
    """Return just a reader's take()."""
    take: Take = reading(stream).take
    return take


def cursor(data: bytes | memoryview) -> Callable[[int], memoryview]:
    """Return a take() for data that is all there. It gives views, so nothing is copied."""
    rest = memoryview(data)

    def take(size: int) -> memoryview:
        nonlocal rest
        part, rest = rest[:size], rest[size:]
        return part

    return take


def units(stream: Stream, size: int, most: int) -> Iterator[list[memoryview] | bytes]:
    """Yield the parts of whole units as they arrive, up to `most` units at once; then any rest."""
    file = reading(stream)
    while arrived := (yield from file.wait(size)):
        yield file.take_parts(size * min(max(arrived // size, 1), most))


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


def ahead(stream: Stream) -> Iterator[bytes]:
    """Return a stream that may be read ahead of the work. Its opening PAUSE says so."""
    return chain([PAUSE], stream)


def stage(function: _Stage) -> _Stage:
    """Let a generator that passes pauses on take any iterable as its first argument too.

    Nothing tells whether a caller's iterator will block, and it may be tied to the caller's
    thread. So unless it is a list, a FLUSH follows each of its chunks, and no pause comes out.
    """

    @wraps(function)
    def run(*args: Any, **options: Any) -> Iterator[Any]:
        stream, *args_after = args or [options.pop(function.__code__.co_varnames[0])]
        source = iter(stream)
        first = next(source, b"")
        if first is PAUSE:
            yield PAUSE
            yield from function(source, *args_after, **options)
            return
        source = chain([first], source)
        if not isinstance(stream, (list, tuple)):
            source = chain.from_iterable((chunk, FLUSH) for chunk in source)
        results = function(source, *args_after, **options)
        try:
            yield from filter(None, results)
        finally:
            results.close()  # type: ignore[attr-defined]

    return run  # type: ignore[return-value]
