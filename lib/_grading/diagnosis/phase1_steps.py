"""Finds the steps of phase 1 that can have made a wrong output, the likeliest first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import repeat

from ..._base import header
from ..verdict import SuspectStep
from . import answer_key, handout
from .answer_key import AnswerKey
from .handout import MARKER, DecodedOutput, split_into_blocks

_MISREAD = SuspectStep("input", "this is right for only a part of the text, or a changed one", True)
_OTHER_CUTS = SuspectStep("blocks", "the text is cut into blocks at other places", True)
_LOST_BLOCKS = SuspectStep(
    "blocks", "the blocks that are there are right, but some are missing", True
)
_FILLED_UP = SuspectStep("blocks", "the last block is short, but is treated as a full one", True)
_SECOND_BLOCK = SuspectStep("blocks", "the first block is right, and the second is not", False)
_WRONG_MARKER = SuspectStep(
    "marker", "each block has its text's bytes, but not exactly one 03", True
)
_SORT = SuspectStep("sort", "each column has the right bytes, in the wrong order", True)
_COLUMN = SuspectStep(
    "last column", "the rows are in order, but these are not their last bytes", True
)

_ONE_LINE = SuspectStep("input", "the text stops at the input's first newline", False)
_STRIPPED = SuspectStep(
    "input", "bytes are lost if the input starts or ends with white space", False
)
_NO_ROOM = SuspectStep(
    "blocks", "the size fits columns that are cut with no room for the marker", False
)
_MARKER_LEFT = SuspectStep("marker", "the text is right but for the end markers", True)
_OTHER_ROW = SuspectStep("marker", "each block is rotated, so the walk starts in another row", True)
_WALK = SuspectStep("walk", "each block is backwards, or is out by one byte", True)
_TIES = SuspectStep(
    "sort", "rows that start with the same letter are linked in the wrong order", False
)


def forward(
    text: bytes, expected: bytes, found: bytes, key: AnswerKey, decoded: DecodedOutput
) -> Iterator[SuspectStep]:
    """Yield the suspects for an encoding, where `found` has the right header and a wrong body."""
    block_size = header.unpack(1, expected)
    blocks = split_into_blocks(text, block_size)
    columns = split_into_blocks(expected[header.SIZE :], block_size + 1)
    body = found[header.SIZE :]
    their_columns = split_into_blocks(body, block_size + 1)

    if _are_rearranged(columns, their_columns):
        suspect = _COLUMN if answer_key.digest(body) in key.other_columns else _SORT
        yield suspect._replace(is_sure=len(text) > 3)  # A few bytes have few orders to be in.
    elif _is_a_byte_short(columns, body):
        yield _COLUMN._replace(is_sure=len(columns) > 1)
    elif _has_more_blocks(text, block_size, body) or decoded.has_other_block_size:
        yield _OTHER_CUTS
    elif _are_rearranged(blocks, split_into_blocks(body.replace(MARKER, b""), block_size)):
        yield _WRONG_MARKER
    elif substitutes := _marker_substitutes(blocks, their_columns):
        # A wrong marker, such as $, is the same byte in every block. If the byte varies, the
        # program has instead taken the wrong byte from the row that ends in the marker.
        is_in_place = b"".join(map(bytes.replace, columns, repeat(MARKER), substitutes)) == body
        yield _COLUMN if is_in_place and len(set(substitutes) - {MARKER}) > 1 else _WRONG_MARKER
    else:
        block_suspects = list(_block_suspects(columns, their_columns, block_size + 1))
        yield from (suspect for suspect in block_suspects if suspect.is_sure)
        if _FILLED_UP not in block_suspects and _is_misread(text, decoded.input):
            yield _MISREAD
        yield from (suspect for suspect in block_suspects if not suspect.is_sure)


def backward(file: bytes, text: bytes, found: bytes) -> Iterator[SuspectStep]:
    """Yield the suspects for a decoding of `file`, which gave `found` in place of `text`."""
    block_size, body = header.unpack(1, file), file[header.SIZE :]
    blocks, their_blocks = split_into_blocks(text, block_size), split_into_blocks(found, block_size)
    is_same_size = len(found) == len(text)
    if found.replace(MARKER, b"") == text:
        yield _MARKER_LEFT
    elif found and (_is_a_byte_short(blocks, found) or found in _wrong_walks(blocks)):
        yield _WALK._replace(is_sure=len(blocks) > 1 or is_same_size)
    elif is_same_size and all(map(_is_rotated, blocks, their_blocks)):
        yield _OTHER_ROW
    elif is_same_size and all(map(_has_the_same_pairs, blocks, their_blocks)):
        yield _TIES
    else:
        if _stops_at_newline(body, block_size, text, found):
            yield _ONE_LINE
        yield from _block_suspects(blocks, their_blocks, block_size)
        if not is_same_size and len(found) == len(body) - len(split_into_blocks(body, block_size)):
            yield _NO_ROOM
    if 0 < len(text) - len(found) <= len(body) - len(body.strip()):
        yield _STRIPPED


def _are_rearranged(ours: list[bytes], theirs: list[bytes]) -> bool:
    """Return whether each of their blocks has the same bytes as ours, in any order."""
    return list(map(sorted, theirs)) == list(map(sorted, ours))


def _is_a_byte_short(blocks: list[bytes], found: bytes) -> bool:
    """Return whether every block in `found` lacks its first byte, or every one its last."""
    return found in (
        b"".join(block[1:] for block in blocks),
        b"".join(block[:-1] for block in blocks),
    )


def _block_suspects(
    ours: list[bytes], theirs: list[bytes], full_size: int
) -> Iterator[SuspectStep]:
    """Yield the suspect where some whole blocks are right, and the others are not."""
    if len(theirs) < len(ours) and theirs in (ours[:1], ours[-1:], ours[:-1], ours[1:]):
        yield _LOST_BLOCKS._replace(is_sure=len(theirs) > 0)
    elif (
        theirs
        and ours
        and theirs[:-1] == ours[:-1]
        and len(ours[-1]) < len(theirs[-1]) == full_size
    ):
        yield _FILLED_UP
    elif len(ours) > 1 and theirs[:1] == ours[:1] and theirs[1:2] != ours[1:2]:
        yield _SECOND_BLOCK


def _is_misread(text: bytes, their_text: bytes | None) -> bool:
    if not their_text:
        return False
    return handout.is_misread(text, their_text) or handout.is_substitution(text, their_text)


def _has_more_blocks(text: bytes, block_size: int, body: bytes) -> bool:
    """Return whether a body has all the text's bytes, but with too many markers among them."""
    markers, block_count = body.count(MARKER), len(split_into_blocks(text, block_size))
    if len(body) <= len(text) or markers <= block_count:
        return False
    has_two_in_each = markers == 2 * block_count  # That is a bug in the marker, not in the blocks.
    return not has_two_in_each and sorted(body.replace(MARKER, b"")) == sorted(text)


def _marker_substitutes(blocks: list[bytes], columns: list[bytes]) -> list[bytes]:
    """Return the one byte that each column has besides those of its block, if each has just one."""
    if [len(column) - 1 for column in columns] != list(map(len, blocks)):
        return []
    extras = [
        bytes((Counter(column) - Counter(block)).elements())
        for column, block in zip(columns, blocks)
    ]
    return extras if all(len(extra) == 1 for extra in extras) else []


def _wrong_walks(blocks: list[bytes]) -> Iterator[bytes]:
    """Yield the texts of walks that go the wrong way, or take each byte a step early or late."""
    for ordered in blocks, [block[::-1] for block in blocks]:
        yield b"".join(ordered)
        yield b"".join(MARKER + block[:-1] for block in ordered)
        yield b"".join(block[1:] + MARKER for block in ordered)


def _is_rotated(block: bytes, theirs: bytes) -> bool:
    return theirs in block + MARKER + block


def _has_the_same_pairs(block: bytes, theirs: bytes) -> bool:
    """Return whether each of their letters is followed by one that follows it in the block too.

    That happens when the sort has only mixed up equal letters, or has ignored their case.
    """
    circle, theirs = (MARKER + block + MARKER).lower(), theirs.lower()
    return set(zip(theirs, theirs[1:])) <= set(zip(circle, circle[1:]))


def _stops_at_newline(body: bytes, block_size: int, text: bytes, found: bytes) -> bool:
    """Return whether the text is right before the block with the first newline, and ends in it."""
    if b"\n" not in body:
        return False
    whole_blocks, rest = divmod(body.index(b"\n"), block_size + 1)
    start = whole_blocks * block_size
    return found.startswith(text[:start]) and len(found) <= min(start + rest + 1, len(text) - 1)
