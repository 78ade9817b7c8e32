"""Large data held as parts, so that the copying can be left to a worker."""

from __future__ import annotations

from collections.abc import Sequence

from ..kernel import twin

Parts = Sequence["bytes | memoryview"]


@twin
def join(parts: Parts) -> bytes:
    """Return the parts as one."""
    return b"".join(parts)


@twin
def locate(parts: Parts, byte: bytes) -> tuple[int, bool]:
    """Return the offset of the first copy of a byte, or -1; and whether there is a second."""
    data = b"".join(parts)
    first = data.find(byte)
    return first, data.find(byte, first + 1) >= 0


@twin
def translate(data: bytes, table: bytes) -> bytes:
    """Return the data with each byte looked up in a table."""
    return data.translate(table)


def between(parts: Parts, start: int, end: int) -> Parts:
    """Return the parts of a slice."""
    found = []
    for part in parts:
        if start < len(part) and end > 0:
            found.append(part[max(start, 0) : end])
        start, end = start - len(part), end - len(part)
    return found
