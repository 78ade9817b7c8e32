"""The buffer in which a step keeps bytes until it has enough of them.

A bytearray would do, but it copies each byte on the way in and again on the way out, which adds a
tenth to the time of restoring. This keeps the chunks as they came, and copies once.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from .._base.records import NamedTuple

Buffer = NamedTuple(
    "Buffer",
    [
        ("add", Callable[[bytes], None]),
        ("size", Callable[[], int]),
        ("take", Callable[[int], bytes]),  # take(n) removes the first n bytes, or all there are.
        ("peek", Callable[[int], bytes]),  # Returns the same, and leaves them.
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

    def take(count: int) -> bytes:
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
        return b"".join(taken)

    def peek(count: int) -> bytes:
        nonlocal size
        if data := take(count):
            parts.appendleft(data)  # As one part, which a take() of the same count need not copy.
            size += len(data)
        return data

    return Buffer(add, lambda: size, take, peek)
