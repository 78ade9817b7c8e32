"""The buffer in which a step keeps bytes until it has enough of them.

A bytearray would do, but it copies each byte on the way in and again on the way out, which adds a
tenth to the time of restoring. This keeps the chunks as they came, and copies once.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from .._base.kernel import twin
from .._base.records import NamedTuple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    _Kind = TypeVar("_Kind", bytes, bytearray)

Parts = tuple["bytes | memoryview", ...]

Buffer = NamedTuple(
    "Buffer",
    [
        ("add", Callable[[bytes], None]),
        ("size", Callable[[], int]),
        ("take", Callable[[int], bytes]),  # take(n) removes the first n bytes, or all there are.
        ("peek", Callable[[int], bytes]),  # Returns the same, and leaves them.
        ("take_parts", Callable[[int], Parts]),  # As take(), for the caller to join.
        ("put_back", Callable[[bytes], None]),  # Undoes a take().
    ],
)


def new_buffer() -> Buffer:
    """Return an empty buffer."""
    parts: deque[bytes | memoryview] = deque()
    size = 0

    def add(chunk: bytes) -> None:
        nonlocal size
        if chunk:
            parts.append(chunk)
            size += len(chunk)

    def take_parts(count: int) -> Parts:
        nonlocal size
        taken = []
        while parts and count > 0:
            part = parts.popleft()
            if len(part) > count:
                parts.appendleft(memoryview(part)[count:])
                part = memoryview(part)[:count]
            taken.append(part)
            count -= len(part)
            size -= len(part)
        return tuple(taken)

    def take(count: int) -> bytes:
        return b"".join(take_parts(count))

    def put_back(data: bytes) -> None:
        nonlocal size
        if data:
            parts.appendleft(data)
            size += len(data)

    def peek(count: int) -> bytes:
        data = take(count)
        put_back(data)  # As one part, which a take() of the same count need not copy.
        return data

    return Buffer(add, lambda: size, take, peek, take_parts, put_back)


@twin
def join_block(kind: type[_Kind], parts: Parts) -> _Kind:
    """Return the parts as one. The kernel puts it in memory that is quick to read at random."""
    return kind(b"".join(parts))
