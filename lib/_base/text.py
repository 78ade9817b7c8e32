"""Text as people save it: UTF-8, UTF-16 or UTF-32, with or without a BOM, with any line ends."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator

from . import streams
from .streams import Stream

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Position = tuple[int, int]  # Line and column, from 1.


def decode(stream: Stream) -> Iterator[str]:
    """Yield the text as it arrives, with every line end as a newline and bad bytes as U+FFFD."""
    head, stream = streams.peek(stream, 2)
    if any(mark.startswith(head) for mark in _MARKS):
        head, stream = streams.peek(stream, 4)
    decoder = io.IncrementalNewlineDecoder(
        codecs.getincrementaldecoder(_encoding(head))("replace"), translate=True
    )
    for chunk in stream:
        yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def string(source: str | bytes) -> str:
    """Return a text that a caller gave as a string or as bytes. Anything else is a TypeError."""
    return source if isinstance(source, str) else "".join(decode([bytes(memoryview(source))]))


def advance(position: Position, passed: str) -> Position:
    """Return the position after some text."""
    line, column = position
    if "\n" in passed:
        return line + passed.count("\n"), len(passed) - passed.rindex("\n")
    return line, column + len(passed)


def place(passed: str, start: Position = (1, 1)) -> str:
    """Return the position after some text, in words."""
    return "line {}, column {}".format(*advance(start, passed))


def _encoding(head: bytes) -> str:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    if len(head) >= 2 and head[:2].count(0) == 1:  # An ASCII character in unmarked UTF-16.
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8-sig"
