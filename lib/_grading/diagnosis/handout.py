"""The handout's terms, in which a student is told what is wrong: its steps, and its lists."""

from __future__ import annotations

from ... import ph1
from ..._base.records import NamedTuple

# A step of the handout that could have made a wrong output.
Suspect = NamedTuple(
    "Suspect",
    [
        ("step", str),
        ("evidence", str),  # What the output shows.
        ("is_sure", bool),  # If not, other bugs can leave the same trace, though seldom every time.
    ],
)

HEADER = Suspect("header", "the first eight bytes differ", True)
WHITE_SPACE = b" \t\n\r\v\f"
LONGEST_ROTATED = 2000  # Bytes in a block for sorted_rotations(), which takes the square of that.


def as_list(body: bytes) -> list[int | str]:
    """Return the handout's list for any body of a phase 2 file, however wrong it is.

    In the course's files, a byte under 128 is a character and any other is a number plus 128.
    """
    return [chr(byte) if byte < 128 else byte - 128 for byte in body]


def cut(data: bytes, size: int) -> list[bytes]:
    """Return the data in blocks of this size. The last may be shorter."""
    return [data[start : start + size] for start in range(0, len(data), size)]


def sorted_rotations(block: bytes) -> list[bytes]:
    """Return the rows whose last bytes phase 1 keeps."""
    block += ph1.MARKER
    return sorted(block[start:] + block[:start] for start in range(len(block)))


def is_misread(text: bytes, read: bytes) -> bool:
    """Return whether `read` is what a common way of reading a file wrongly makes of `text`.

    That is one stretch of it, or the text with other white space, or with all of some characters
    left out, or with a few bytes more at one end.
    """
    if read == text:
        return False
    left_out = bytes(set(text) - set(read))
    return (
        read in text
        or read.translate(None, WHITE_SPACE) == text.translate(None, WHITE_SPACE)
        or read == text.translate(None, left_out)
        or (text in read and len(read) <= len(text) + 8)
    )


def is_renamed(text: bytes, other: bytes) -> bool:
    """Return whether `other` is `text` with some characters replaced, wherever they occur."""
    if len(other) != len(text) or other == text:
        return False
    return len(set(zip(text, other))) == len(set(text))
