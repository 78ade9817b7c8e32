"""Constants and comparisons that phase1_steps.py and phase2_steps.py share."""

from __future__ import annotations

from ..._base.records import NamedTuple
from ..verdict import SuspectStep

MARKER = b"\x03"  # It ends each block of phase 1.
BIAS = 128  # Phase 2 adds this to each number.
WRONG_HEADER = SuspectStep("header", "the magic number or the block size is wrong", True)
_WHITE_SPACE = b" \t\n\r\v\f"

# What a right codec can tell about an encoder's wrong output.
DecodedOutput = NamedTuple(
    "DecodedOutput",
    [
        ("input", "bytes | None"),  # The input for which this output would be right, if any.
        ("has_other_block_size", bool),  # Phase 1: it starts with a right block of another size.
        ("only_positions_differ", bool),  # Phase 2: its characters and its runs are sound.
    ],
)
NOT_DECODED = DecodedOutput(None, has_other_block_size=False, only_positions_differ=False)


def as_list(body: bytes) -> list[int | str]:
    """Return the handout's list for any body of a phase 2 file, however wrong it is.

    In the course's files, a byte under 128 is a character and any other is a number plus 128.
    """
    return [chr(byte) if byte < BIAS else byte - BIAS for byte in body]


def split_into_blocks(data: bytes, size: int) -> list[bytes]:
    """Return the data in blocks of this size. The last may be shorter."""
    return [data[start : start + size] for start in range(0, len(data), size)]


def numbers_in(items: list[int | str]) -> list[int]:
    """Return one of the handout's lists without its characters."""
    return [item for item in items if isinstance(item, int)]


def is_misread(text: bytes, read: bytes) -> bool:
    """Return whether a common bug in reading a file would turn `text` into `read`.

    Such a bug reads only a part of the text, changes its white space, drops every copy of some
    character, or adds a few bytes at one end.
    """
    if read == text:
        return False
    left_out = bytes(set(text) - set(read))
    return (
        read in text
        or read.translate(None, _WHITE_SPACE) == text.translate(None, _WHITE_SPACE)
        or read == text.translate(None, left_out)
        or (text in read and len(read) <= len(text) + 8)
    )


def is_substitution(text: bytes, other: bytes) -> bool:
    """Return whether `other` is `text` with some characters replaced, wherever they occur."""
    if len(other) != len(text) or other == text:
        return False
    return len(set(zip(text, other))) == len(set(text))
