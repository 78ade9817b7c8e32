"""Text as people save it: UTF-8, UTF-16 or UTF-32, with any line ends.

It may or may not start with a byte-order mark (BOM), which names its encoding.
"""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator

from .._base import streams
from .._base.records import NamedTuple
from .._base.streams import Stream

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # This must be tried first, as it starts with UTF-16's BOM.
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}

Position = NamedTuple("Position", [("line", int), ("column", int)])
START = Position(line=1, column=1)


def decode(stream: Stream) -> Iterator[str]:
    """Yield the text as it arrives, with every line end as a newline and bad bytes as U+FFFD."""
    head, stream = streams.peek(stream, 2)
    if any(bom.startswith(head) for bom in _BOMS):
        head, stream = streams.peek(stream, 4)
    characters = codecs.getincrementaldecoder(_encoding(head))(errors="replace")
    decoder = io.IncrementalNewlineDecoder(characters, translate=True)
    for chunk in stream:
        yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def string(source: str | bytes) -> str:
    """Return a text that a caller gave as a string or as bytes. Anything else is a TypeError."""
    if isinstance(source, str):
        return source
    data = bytes(memoryview(source))  # bytes() alone would take an int or a list too.
    return "".join(decode([data]))


def advance(position: Position, passed: str) -> Position:
    """Return the position after some text."""
    if "\n" in passed:
        return Position(position.line + passed.count("\n"), len(passed) - passed.rindex("\n"))
    return Position(position.line, position.column + len(passed))


def place(passed: str, start: Position = START) -> str:
    """Return the position after some text, in words."""
    line, column = advance(start, passed)
    return f"line {line}, column {column}"


def wide_encoding(head: bytes) -> str | None:
    """Name the UTF-16 or UTF-32 that the first bytes show, with its byte order; else None."""
    for bom, name in _BOMS.items():
        if head.startswith(bom):
            return name
    if len(head) >= 2 and head[:2].count(0) == 1:  # An ASCII character in UTF-16 with no BOM.
        return "utf-16-le" if head[0] else "utf-16-be"
    return None


def _encoding(head: bytes) -> str:
    """Name a decoder that drops the BOM. Python's do so when their name has no byte order."""
    name = wide_encoding(head) or "utf-8-sig"
    if head.startswith(tuple(_BOMS)):
        return name.removesuffix("-le").removesuffix("-be")
    return name
